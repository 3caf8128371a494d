import { expect, test } from "vitest";
import { testSession } from "../support/sessions.js";

const FROM = "FROM VALUES (1, 2) AS sales(price, amount)";

test.each([
  [`SELECT prise ${FROM}`, "prise", "`price`"],
  [`SELECT sale.* ${FROM}`, "sale.*", "`sales`"],
  [`SELECT * EXCEPT (amont) ${FROM}`, "* EXCEPT (amont)", "`amount`"],
  [`SELECT price, amount ${FROM} GROUP BY price`, "amount", "any_value"],
  [`SELECT price ${FROM} GROUP BY price HAVING prise > 1`, "prise", "`price`"],
  [`SELECT price AS cost ${FROM} ORDER BY cots`, "cots", "`cost`"],
  [`SELECT (SELECT prise) ${FROM}`, "prise", "`price`"],
  [`SELECT price ${FROM} ORDER BY 7`, "7", "1 to 1"],
  ["SELECT * FROM explod(array(1))", "explod(array(1))", "`explode`"],
  ["WITH totals AS (SELECT 1) SELECT * FROM total", "total", "`totals`"],
])("%s points at the fault and says what would do", async (query, fault, advice) => {
  const { message } = await testSession()
    .sql(query)
    .collect()
    .catch((error) => error);
  const [excerpt, marker] = message.split("\n").slice(-2);
  expect(excerpt.slice(marker.indexOf("^"), marker.length)).toBe(fault);
  expect(message).toContain(advice);
});

test("a view that refers to itself is an error", async () => {
  const spark = testSession();
  await spark.execute("CREATE VIEW a AS SELECT 1 AS n; CREATE VIEW b AS SELECT * FROM a");
  const circle = spark.execute("CREATE OR REPLACE VIEW a AS SELECT * FROM b").then(() => spark.table("a").collect());
  await expect(circle).rejects.toMatchObject({ code: "RECURSIVE_VIEW" });
});
