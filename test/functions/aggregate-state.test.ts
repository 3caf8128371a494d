import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { families } from "../../src/functions/registry.js";
import { functions as F } from "../../src/index.js";
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

const SCHEMA = "id int, g string, n bigint, m decimal(6,2), x double, s string";
const WIDE = "CAST(m * 1e30BD AS DECIMAL(38,2))";
const ONE_COLUMN = {
  n: "count sum try_sum avg try_avg bit_and bit_or bit_xor collect_set approx_count_distinct",
  m: "sum avg",
  "CAST(sign(n) AS DOUBLE) * 2": "product",
  x: "sum avg min max var_pop var_samp stddev_pop stddev_samp skewness kurtosis",
  s: "min max collect_set approx_count_distinct",
  "n > 2": "count_if bool_and bool_or",
  "array(n, NULL)": "min max collect_union",
  "x, n":
    "regr_count regr_avgx regr_avgy regr_sxx regr_syy regr_sxy regr_slope regr_intercept regr_r2 corr covar_pop covar_samp",
  "0.1, x": "corr regr_r2",
  "s, id": "min_by max_by",
  [WIDE]: "sum try_avg",
  "CAST(9e37BD AS DECIMAL(38,0))": "try_sum",
  "make_dt_interval(n)": "sum avg",
};
const AGGREGATES = Object.entries(ONE_COLUMN).flatMap(([args, names]) =>
  names.split(" ").map((name) => `${name}(${args})`),
);

// A group may be new, absent or all null in any batch. The doubles lie far from zero, where sums of squares fail.
const BATCHES = [
  ["1,a,3,1.25,1000001.5,p", "2,a,,,,", "3,b,,,,", "4,c,7,-0.01,1000000,q"],
  ["5,a,1,2.50,1000004,r", "6,a,6,-9.99,1000009.25,p", "7,b,2,0.10,1000002,", "8,d,,,,"],
  ["9,a,,,,z", "10,b,5,3.33,1000003,k", "11,b,9,0.07,1000011,k", "12,c,,,,", "13,d,,,,"],
  ["14,a,4,0.01,999990,a", "15,a,8,0.02,1000030,", "16,a,8,0.03,1000001,b", "17,c,1,5.55,NaN,q"],
];

const summarize = (frame) => frame.groupBy("g").agg(...AGGREGATES.map((text) => F.expr(text).alias(text)));
const rounded = (rows) =>
  rows
    .map((row) =>
      Object.entries(row).map(([name, value]) => [
        name,
        typeof value === "number" ? Number(value.toPrecision(8)) : value,
      ]),
    )
    .map((entries) =>
      Object.fromEntries(entries.map(([name, value]) => [name, Math.abs(value) < 1e-8 && value !== null ? 0 : value])),
    )
    .sort((a, b) => a.g.localeCompare(b.g));

test("a state that is stored and merged batch by batch gives the batch query's answer", async () => {
  const spark = testSession();
  const [input, checkpoint] = [tempFolder(), tempFolder()];
  for (const [index, lines] of BATCHES.entries()) {
    const file = path.join(input, `${index}.csv`);
    fs.writeFileSync(file, `${lines.join("\n")}\n`);
    fs.utimesSync(file, index, index);
    let streamed;
    const query = await summarize(spark.readStream.schema(SCHEMA).csv(input))
      .writeStream.outputMode("complete")
      .foreachBatch(async (batch) => {
        streamed = await batch.collect();
      })
      .option("checkpointLocation", checkpoint)
      .trigger({ availableNow: true })
      .start();
    await query.awaitTermination();
    expect(rounded(streamed)).toEqual(rounded(await summarize(spark.read.schema(SCHEMA).csv(input)).collect()));
  }
});

test("every aggregate with a state is tested here, and has its columns in the manual", () => {
  const manual = fs.readFileSync(path.join(import.meta.dirname, "../../docs/aggregate-state.md"), "utf8");
  const stateful = families.aggregate.filter((entry) => entry.state).map((entry) => entry.name);
  expect(stateful.filter((name) => !AGGREGATES.some((text) => text.startsWith(`${name}(`)))).toEqual([]);
  expect(stateful.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
