import { expect, test } from "vitest";
import { testSession } from "../../support/sessions.js";

test("statements that show settings and properties hide their secrets", async () => {
  const spark = testSession();
  await spark.execute("SET fs.s3a.secret.key=hush; CREATE TABLE t (n INT) TBLPROPERTIES (password 'hush')");
  const statements = [
    "SET",
    "SET fs.s3a.secret.key",
    "DESCRIBE EXTENDED t",
    "SHOW CREATE TABLE t",
    "SHOW TBLPROPERTIES t",
  ];
  for (const statement of statements) {
    const shown = JSON.stringify(await spark.sql(statement).collect());
    expect(shown).toMatch(/secret\.key|password/);
    expect(shown).not.toContain("hush");
  }
});
