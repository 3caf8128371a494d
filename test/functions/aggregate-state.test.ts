import fs from "node:fs";
import path from "node:path";
import { lastValueFrom, take, toArray } from "rxjs";
import { expect, test } from "vitest";
import { families } from "../../src/functions/registry.js";
import { functions as F } from "../../src/index.js";
import fromSpark from "../oracle/recorded/rates_and_metrics.json" with { type: "json" };
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";
import { drop } from "../support/streams.js";

const SCHEMA = "id int, g string, n bigint, m decimal(6,2), x double, s string";
const WIDE = "CAST(m * 1e30BD AS DECIMAL(38,2))";
const ONE_COLUMN = {
  n: "count sum try_sum avg try_avg bit_and bit_or bit_xor collect_set approx_count_distinct first last any_value collect_list mode median bitmap_construct_agg",
  m: "sum avg median mode",
  "CAST(sign(n) AS DOUBLE) * 2": "product",
  x: "sum avg min max var_pop var_samp stddev_pop stddev_samp skewness kurtosis median mode",
  s: "min max collect_set approx_count_distinct first last collect_list listagg mode",
  "s, true": "first last any_value mode",
  "s, '|'": "listagg",
  "binary(s), X'00'": "listagg",
  "binary(s)": "bitmap_or_agg bitmap_and_agg",
  "s, id, 3": "min_by max_by",
  "n, array(0, 0.3, 0.5, 1)": "percentile percentile_approx",
  "m, 0.7": "percentile percentile_approx",
  "x, 0.25, id % 3": "percentile",
  "timestamp_seconds(n), 0.5": "percentile_approx",
  "n > 2": "count_if bool_and bool_or",
  "array(n, NULL)": "min max collect_union first last collect_list mode",
  "x, n":
    "regr_count regr_avgx regr_avgy regr_sxx regr_syy regr_sxy regr_slope regr_intercept regr_r2 corr covar_pop covar_samp",
  "0.1, x": "corr regr_r2",
  "s, id": "min_by max_by",
  [WIDE]: "sum try_avg",
  "CAST(9e37BD AS DECIMAL(38,0))": "try_sum",
  "make_dt_interval(n)": "sum avg median",
};
const AGGREGATES = [
  ...Object.entries(ONE_COLUMN).flatMap(([args, names]) => names.split(" ").map((name) => `${name}(${args})`)),
  "first(s) FILTER (WHERE id > 5)",
  "last(n) FILTER (WHERE id < 5)",
  "collect_list(n) RESPECT NULLS",
  "listagg(s, ',') WITHIN GROUP (ORDER BY n DESC, id DESC)",
  "listagg(s) WITHIN GROUP (ORDER BY n > 3 DESC NULLS FIRST, x NULLS LAST)",
  "mode() WITHIN GROUP (ORDER BY s DESC)",
  ...["cont", "disc"].flatMap((kind) =>
    ["x", "n DESC"].map((key) => `percentile_${kind}(0.4) WITHIN GROUP (ORDER BY ${key})`),
  ),
];

// A group may be new, absent or all null in any batch. The doubles lie far from zero, where sums of squares fail.
const BATCHES = [
  ["1,a,3,1.25,1000001.5,p", "2,a,,,,", "3,b,,,,", "4,c,7,-0.01,1000000,q"],
  ["5,a,1,2.50,1000004,r", "6,a,6,-9.99,1000009.25,p", "7,b,2,0.10,1000002,", "8,d,,,,"],
  ["9,a,,,,z", "10,b,5,3.33,1000003,k", "11,b,9,0.07,1000011,k", "12,c,,,,", "13,d,,,,"],
  ["14,a,4,0.01,999990,a", "15,a,8,0.02,1000030,", "16,a,8,0.03,1000001,b", "17,c,1,5.55,NaN,q"],
];

const summarize = (frame) => frame.groupBy("g").agg(...AGGREGATES.map((text) => F.expr(text).alias(text)));
function roundedValue(value) {
  if (Array.isArray(value)) return value.map(roundedValue);
  return typeof value !== "number" ? value : Math.abs(value) < 1e-8 ? 0 : Number(value.toPrecision(8));
}

const rounded = (rows) =>
  rows
    .map((row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, roundedValue(value)])))
    .sort((a, b) => a.g.localeCompare(b.g));

test("a state that is stored and merged batch by batch gives the batch query's answer", async () => {
  const spark = testSession();
  const [input, checkpoint, whole] = [tempFolder(), tempFolder(), path.join(tempFolder(), "all.csv")];
  for (const [index, lines] of BATCHES.entries()) {
    const file = path.join(input, `${index}.csv`);
    fs.writeFileSync(file, `${lines.join("\n")}\n`);
    fs.utimesSync(file, index, index);
    // One small file is read by one thread, so the batch query sees its rows in order.
    fs.appendFileSync(whole, fs.readFileSync(file));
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
    expect(rounded(streamed)).toEqual(rounded(await summarize(spark.read.schema(SCHEMA).csv(whole)).collect()));
  }
});

test("the aggregates that go by arrival give Spark's batches", async () => {
  const input = tempFolder();
  for (const [index, lines] of fromSpark.batches.entries()) drop(input, `${index}.csv`, `${lines.join("\n")}\n`);
  const { aggregates, batches } = fromSpark.byArrival;
  const results = testSession()
    .readStream.csv(input, { schema: "k string, v int, rank int", maxFilesPerTrigger: 1 })
    .groupBy("k")
    .agg(aggregates.map((text) => F.expr(text).cast("string")))
    .orderBy("k")
    .writeStream.outputMode("complete")
    .trigger({ availableNow: true })
    .toObservable((batch) => batch.collectArrays());
  expect(await lastValueFrom(results.pipe(toArray()))).toEqual(batches);
});

test("distinct values are kept in the order of their first arrival", async () => {
  const rows = testSession().readStream.format("rate-micro-batch").option("rowsPerBatch", 5).load();
  const lists = rows.selectExpr("collect_list(DISTINCT value * 3 % 7) AS list", "median(DISTINCT value % 7) AS median");
  const batches = lists.writeStream.outputMode("update").toObservable().pipe(take(2));
  expect((await lastValueFrom(batches)).rows).toEqual([{ list: [0, 3, 6, 2, 5, 1, 4], median: 3 }]);
});

test("the order of arrival decides among many rows, whatever the threads do", async () => {
  const spark = testSession();
  const input = tempFolder();
  const ids = Array.from({ length: 300_000 }, (_, id) => id);
  drop(input, "0.csv", `${ids.slice(0, 200_000).join("\n")}\n`);
  drop(input, "1.csv", `${ids.slice(200_000).join("\n")}\n`);
  const query = await spark.readStream
    .schema("id int")
    .csv(input, { maxFilesPerTrigger: 1 })
    .selectExpr(
      "first(id) AS first",
      "last(id) AS last",
      "max_by(id, id % 2) AS max",
      "min_by(id, id % 2, 2) AS min",
      "collect_list(id) = sequence(0, 299999) AS inOrder",
    )
    .writeStream.trigger({ availableNow: true })
    .start(undefined, { format: "memory", outputMode: "complete", queryName: "ends" });
  await query.awaitTermination();
  expect(await spark.table("ends").collect()).toEqual([
    { first: 0, last: 299_999, max: 299_999, min: [299_998, 299_996], inOrder: true },
  ]);
});

test("every aggregate has a state, is tested here, and has its columns in the manual", () => {
  const manual = fs.readFileSync(path.join(import.meta.dirname, "../../docs/aggregate-state.md"), "utf8");
  const stateful = families.aggregate.map((entry) => entry.name);
  expect(stateful.filter((name) => !AGGREGATES.some((text) => text.startsWith(`${name}(`)))).toEqual([]);
  expect(stateful.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
