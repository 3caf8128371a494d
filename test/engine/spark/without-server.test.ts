import { expect, onTestFinished, test } from "vitest";
import { QueryPrinter } from "../../../src/engine/spark/sql/queries.js";
import { parseAddress } from "../../../src/engine/spark/wire/address.js";
import { decodeRows, encodeRows } from "../../../src/engine/spark/wire/arrow.js";
import { encode } from "../../../src/engine/spark/wire/channel.js";
import { Session } from "../../../src/index.js";
import { parseSchema, parseStatement } from "../../../src/sql/parse.js";
import { freePort } from "../../support/streams.js";

test.each([
  ["sc://spark", { target: "spark:15002", tls: false }],
  ["sc://[::1]:9/;token=a%3Bb;user_id=me", { target: "[::1]:9", tls: false, token: "a;b", userId: "me" }],
  ["sc://spark:443/;token=abc==;X-Pool=7", { tls: true, token: "abc==", headers: { "x-pool": "7" } }],
  ["sc://localhost/;use_ssl=TRUE", { tls: true }],
])("the address %s", (text, address) => expect(parseAddress(text)).toMatchObject(address));

test.each([
  "spark://host:7077/;token=hush",
  "sc://host:70000/;token=hush",
  "sc://host;token=hush",
  "sc://host/;hush",
  "sc://host/;token=hush%",
  "sc://host/;token=hush%0A",
  "sc://host/;token=hush;use_ssl=false",
])("%s is refused at once, without being repeated", (remote) => {
  const refusal = { code: "INVALID_CONNECT_URL", message: expect.not.stringContaining("hush") };
  expect(() => Session.create({ remote })).toThrow(expect.objectContaining(refusal));
});

test("an address where nothing listens fails at the first action, and our own sinks and options before that", async () => {
  const spark = Session.create({ remote: `sc://127.0.0.1:${await freePort()}` });
  onTestFinished(() => spark.stop());
  const writer = () => spark.readStream.format("rate").load().writeStream;
  const onCluster = (name) => ({ code: "UNSUPPORTED_FEATURE.ON_CLUSTER", message: expect.stringContaining(name) });
  await expect(spark.range(1).count()).rejects.toMatchObject({ code: "CONNECTION_FAILED" });
  await expect(
    writer()
      .foreachBatch(() => {})
      .start(),
  ).rejects.toMatchObject(onCluster("foreachBatch"));
  await expect(writer().format("websocket").start()).rejects.toMatchObject(onCluster("websocket"));
  await expect(writer().format("jdbc").start()).rejects.toMatchObject(onCluster("jdbc"));
  await expect(writer().format("kafka").option("idleTimeout", "1s").start()).rejects.toMatchObject(
    onCluster("idleTimeout"),
  );
  await expect(spark.range(1).write.csv("out", { heder: true })).rejects.toThrow(/UNKNOWN_OPTION.*`header`/);
});

test("a plan may be as deep as the server takes, and a deeper one is refused", () => {
  const nested = (steps) => (steps === 0 ? { range: { end: "1" } } : { limit: { input: nested(steps - 1), count: 0 } });
  expect(encode("Relation", nested(500)).length).toBeGreaterThan(500);
  expect(() => encode("Relation", nested(520))).toThrow("PLAN_TOO_DEEP");
});

test("rows come back from Arrow exactly", () => {
  const schema = parseSchema(
    "a decimal(38,2), b timestamp, c date, d array<struct<x:string, x:binary>>, e map<bigint,interval>, f void",
  );
  const rows = [
    [
      1n - 10n ** 38n,
      253402300799999999n,
      -719162,
      [["\ufeffé", Uint8Array.of(7)], null, ["", null]],
      [[2n ** 62n, { months: -1, days: 2, micros: 10n ** 15n + 1n }]],
      null,
    ],
    [null, null, null, null, [], null],
  ];
  expect(decodeRows(encodeRows(schema, rows), schema, rows.length)).toEqual(rows);
});

test.each([
  "SELECT 1 - (2 - 3) - 4, - -5, NOT (a = b) = c, a DIV 2 * 3, 1.50, 2e0, 'it\\'s \\\\', X'0f', INTERVAL '1-2' YEAR TO MONTH",
  "SELECT `a``b`.c[0], CASE WHEN a THEN 1 ELSE 2 END, a LIKE 'x' ESCAPE '!', DATE '2020-01-01', f(x -> x, (p, q) -> p), timestampadd(DAY, 1, t)",
  "SELECT DISTINCT t.* EXCEPT (a), sum(DISTINCT b) FILTER (WHERE c) OVER (PARTITION BY d ORDER BY e DESC ROWS 2 PRECEDING) FROM t",
  "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT n FROM r WHERE (n, n) IN (SELECT 1, 2) ORDER BY 1 LIMIT 2 OFFSET 3",
  "SELECT /*+ merge(a) */ a, b FROM a NATURAL LEFT JOIN (b JOIN c USING (k)), LATERAL (SELECT 1) d GROUP BY ROLLUP (a, b) HAVING a",
  "SELECT * FROM VALUES (1), (struct(struct(2))) AS v(a) LATERAL VIEW OUTER explode(a) e AS x DISTRIBUTE BY a SORT BY x",
  "SELECT * FROM t TABLESAMPLE (25 PERCENT) REPEATABLE (1) s PIVOT (sum(v) FOR k IN ('a' AS x)) UNPIVOT (v FOR k IN (x AS y))",
  "SELECT * FROM t e WATERMARK f(a) AS b DELAY OF INTERVAL '5' SECOND",
])("what is sent for %s parses to the same plan", (sql) => {
  const shape = (plan) =>
    JSON.stringify(
      plan,
      (key, value) => (key === "origin" ? undefined : typeof value === "bigint" ? `${value}n` : value),
      1,
    );
  const { query } = parseStatement(sql);
  const printer = new QueryPrinter({ source: ({ name }) => ({ text: name.join(".") }), isUserFunction: () => false });
  expect(JSON.parse(shape(parseStatement(printer.query(query)).query))).toEqual(JSON.parse(shape(query)));
});
