import { expect, onTestFinished, test } from "vitest";
import {
  ArrayType,
  DecimalType,
  functions as F,
  Session,
  StringType,
  StructField,
  StructType,
} from "../../src/index.js";
import { testSession } from "../support/sessions.js";

function sessionWith(options) {
  const spark = Session.create(options);
  onTestFinished(() => spark.stop());
  return spark;
}

const VALUES = [
  ["tinyint", -128],
  ["bigint", 2 ** 53 - 1],
  ["float", 0.5],
  ["double", Number.NaN],
  ["decimal(38,10)", "-1234567890123456789012345678.0123456789"],
  ["string", "a\0'é😀"],
  ["binary", new Uint8Array([0, 255])],
  ["date", "0001-01-01"],
  ["date", "+12345-02-28"],
  ["date", "-0044-03-15"],
  ["timestamp", new Date("1969-12-31T23:59:59.999Z")],
  ["timestamp_ntz", "1969-12-31T23:59:59.999999"],
  ["array<int>", [1, null]],
  ["map<int,array<date>>", new Map([[1, ["2024-02-29"]]])],
  ["struct<a:int,`b c`:struct<d:boolean>>", { a: null, "b c": { d: false } }],
];

test.each([1, 60])("every type's values come back as they went in, from %i rows", async (count) => {
  const schema = VALUES.map(([type], index) => `c${index} ${type}`).join(", ");
  const row = VALUES.map(([, value]) => value);
  const rows = [...Array.from({ length: count }, () => row), row.map(() => null)];
  expect(await testSession().createDataFrame(rows, schema).collectArrays()).toEqual(rows);
});

test.each([
  ["interval year to month", "INTERVAL '-1-2' YEAR TO MONTH"],
  ["interval month", "INTERVAL '14' MONTH"],
  ["interval day to second", "INTERVAL '1 02:03:04.5' DAY TO SECOND"],
  ["interval hour to minute", "INTERVAL '-100:05' HOUR TO MINUTE"],
  ["interval second", "INTERVAL '00' SECOND"],
  ["interval", "1 years 2 months -3 days 4 hours 10 seconds"],
])("an %s is the text that a cast gives", async (type, text) => {
  const frame = testSession().createDataFrame([text], type);
  expect(await frame.select("value", F.col("value").cast("string")).collectArrays()).toEqual([[text, text]]);
});

test("a BIGINT that a number cannot hold names the option that gives bigints", async () => {
  const query = "SELECT 9007199254740993 AS n";
  await expect(testSession().sql(query).collect()).rejects.toThrow(/9007199254740993.*bigint: true/);
  expect(await sessionWith({ bigint: true }).sql(query).collect()).toEqual([{ n: 9007199254740993n }]);
});

test("time stamps keep their microseconds as strings", async () => {
  const frame = sessionWith({ timestamps: "string" }).createDataFrame(
    ["2024-01-31T12:00:00.000001+02:00"],
    "timestamp",
  );
  expect(await frame.first()).toEqual({ value: "2024-01-31T10:00:00.000001Z" });
});

test("duplicate names are an error that names collectArrays", async () => {
  const frame = testSession().sql("SELECT 1 AS a, 2 AS a");
  await expect(frame.collect()).rejects.toThrow(/`a`.*collectArrays\(\)/);
  expect(await frame.collectArrays()).toEqual([[1, 2]]);
});

test("columns may have the names of Object's own properties", async () => {
  const frame = testSession().createDataFrame([{ a: 1 }], "a int, constructor string, __proto__ int");
  expect(Object.entries(await frame.first())).toEqual([
    ["a", 1],
    ["constructor", null],
    ["__proto__", null],
  ]);
});

test("types are inferred from all the rows", async () => {
  const rows = [
    { n: 1, x: 1, tags: [], at: null },
    { n: 2, x: 1.5, tags: ["a"], at: new Date(0), more: { k: true } },
  ];
  const schema = await testSession().createDataFrame(rows).schema();
  expect(schema.simpleString()).toBe(
    "struct<n:bigint,x:double,tags:array<string>,at:timestamp,more:struct<k:boolean>>",
  );
});

test("a decimal is rounded half up to its scale", async () => {
  const frame = testSession().createDataFrame([1.005, "-2.5e-2", 3n], "decimal(4,2)");
  expect((await frame.collectArrays()).flat()).toEqual(["1.01", "-0.03", "3.00"]);
});

test.each([
  [[{ a: 1.5 }], "a int", /`a` is INT.*whole number.*1\.5/],
  [[{ a: 2 ** 31 }], "a int", /2147483647/],
  [[{ a: "2023-02-29" }], "a date", /2023-02-29/],
  [[{ a: 100 }], "a decimal(3,1)", /2 digits/],
  [[{ a: [1, "x"] }], "a array<int>", /`a`, in an element, is INT/],
  [[{ a: null }], "a int not null", /not nullable/],
  [[[1], [1, 2]], "a int", /Row 2/],
  [[{ wrong: 1 }], "a int", /fields a/],
  [[{ a: 1 }, { a: "x" }], undefined, /CANNOT_MERGE_TYPE/],
  [[{ a: () => 1 }], undefined, /no SQL type/],
  ["abc", undefined, /an array/],
])("%j does not fit %s", (rows, schema, message) => {
  expect(() => testSession().createDataFrame(rows, schema)).toThrow(message);
});

test("a schema is the same as text, as classes and as an object", async () => {
  const built = new StructType([new StructField("a", new DecimalType(5, 2))])
    .add("b", new ArrayType(new StringType()))
    .add("c", "d int");
  const forms = [
    built,
    "a decimal(5,2), b array<string>, c struct<d: int>",
    { a: "decimal(5,2)", b: "array<string>", c: { d: "int" } },
  ];
  for (const form of forms) expect(await testSession().emptyDataFrame(form).schema()).toEqual(built);
  expect(StructType.fromJson(JSON.parse(built.json()))).toEqual(built);
});

test("an analysis error points at the user's line", async () => {
  const frame = testSession().range(1);
  const line = Number(/:(\d+):\d+\)?$/m.exec(new Error().stack)[1]) + 1;
  const wrong = frame.select(F.col("di").plus(1));
  await expect(wrong.limit(1).collect()).rejects.toThrow(new RegExp(`\`id\`\\?\\nAt .*values.test.ts:${line}:`));
});

test.each([
  [(df) => df.show({ truncat: false }), /Did you mean `truncate`/],
  [(df) => df.limit(-1), /0 or more/],
  [(df) => df.select(1), /a Column or a name/],
  [(df) => df.withColumn("a", 1), /must be a Column/],
  [(df) => df.filter(df.col("id") > 1), /operators do not work on a Column/],
  [(df) => df.filter(df.col("id").gt(Promise.resolve(1))), /await/],
  [(df) => df.union([]), /a DataFrame/],
  [(df) => df.union(testSession().range(1)), /different sessions/],
  [(df) => df.explain("all"), /one of simple, extended/],
  [() => F.split("a"), /needs 2 arguments/],
  [() => F.split("a", " ", { limt: 2 }), /Did you mean `limit`/],
  [() => F.col("a").otherwise(1), /must follow when/],
  [() => Session.create({ appname: "x" }), /Did you mean `appName`/],
])("%s is refused", async (misuse, message) => {
  await expect(async () => misuse(testSession().range(1))).rejects.toThrow(message);
});

test("a setting holds for the queries after it", async () => {
  const spark = testSession();
  const frame = spark.sql("SELECT CAST('x' AS INT) AS n");
  await expect(frame.collect()).rejects.toThrow("CAST_INVALID_INPUT");
  spark.conf.set("spark.sql.ansi.enabled", false);
  expect([spark.conf.get("spark.sql.ansi.enabled"), spark.conf.get("other", null)]).toEqual(["false", null]);
  expect(await frame.collect()).toEqual([{ n: null }]);
  expect(frame.sparkSession).toBe(spark);
});

test("rows come in order through several pages", async () => {
  const frame = testSession().range(40_000).orderBy(F.desc("id"));
  let next = 39_999;
  for await (const { id } of frame.toLocalIterator()) if (id === next) next--;
  expect(next).toBe(-1);
  expect([await frame.tail(2), await frame.tail(0), await frame.head()]).toEqual([
    [{ id: 1 }, { id: 0 }],
    [],
    { id: 39_999 },
  ]);
});

test("the parts of a split hold every row once, and a sample stays the same", async () => {
  const frame = testSession().range(2000).groupBy("id").count();
  const parts = await Promise.all(frame.randomSplit([3, 1]).map((part) => part.collect()));
  expect(new Set(parts.flat().map(({ id }) => id)).size).toBe(2000);
  expect(parts[0].length + parts[1].length).toBe(2000);
  expect(Math.abs(parts[1].length - 500)).toBeLessThan(120);
  const sample = frame.orderBy("id").sample(0.1);
  expect(await sample.collect()).toEqual(await sample.collect());
});
