import { expect, test } from "vitest";
import { drop, streamSetUp } from "../support/streams.js";

const EXTREMES = [
  ["-128Y", "127Y"],
  ["-32768S", "32767S"],
  ["-2147483648", "2147483647"],
  ["-9223372036854775808L", "9223372036854775807L"],
  ["float('NaN')", "float('-inf')"],
  ["4.9e-324", "double('inf')"],
  [`-${"9".repeat(18)}BD`, `${"9".repeat(18)}BD`],
  [`-${"9".repeat(38)}BD`, `${"9".repeat(38)}BD`],
  ["DATE '0001-01-01'", "DATE '9999-12-31'"],
  ["timestamp_micros(-9000000000000000000L)", "timestamp_micros(9000000000000000000L)"],
  ["''", "repeat('é', 300)"],
  ["X''", "X'00ff'"],
  ["array()", "array(-9223372036854775808L, NULL, 9223372036854775807L)"],
];

// State is stored as the differences between neighbours, and those between a type's ends overflow it.
test("keys that jump between the ends of their types are found again after a restart", async () => {
  const { spark, input, runOnce, written } = streamSetUp();
  const keys = EXTREMES.map(
    ([low, high], i) => `CASE n % 5 WHEN 0 THEN NULL WHEN 1 THEN ${low} WHEN 3 THEN ${low} ELSE ${high} END AS k${i}`,
  );
  const rows = spark.readStream
    .schema("n int")
    .csv(input)
    .selectExpr("n", ...keys);
  const numbers = Array.from({ length: 3000 }, (_, n) => `${n}\n`).join("");
  for (const name of ["0.csv", "1.csv"]) {
    drop(input, name, numbers);
    await runOnce(
      rows
        .groupBy("n", ...keys.map((_, i) => `k${i}`))
        .count()
        .select("count"),
      "update",
    );
  }
  expect(written()).toEqual([...Array(3000).fill("1"), ...Array(3000).fill("2")]);
});
