import { expect, test } from "vitest";
import { seededRandom } from "../support/random.js";
import { batchesIn, drop, streamSetUp } from "../support/streams.js";
import { anyCutCases } from "./any-cut-cases.js";

anyCutCases([3], 5);

const SCHEMA = "k int, s string, v bigint, d decimal(10,2)";
const aggregate = (frame) => frame.groupBy("k", "s").agg({ "*": "count", v: "sum", d: "avg" });

// 150 batches pass the point at which stored changes are merged, and the restarts read them back.
test.each([
  [1, 5, 40],
  [2, 150, 6],
  [3, 150, 4000],
])("with seed %i, %i batches over %i keys fold to the batch answer", async (seed, batches, keys) => {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const orNull = (value) => (random() < 0.1 ? "" : value);
  const { spark, input, output, root, runOnce } = streamSetUp();
  const stream = aggregate(spark.readStream.schema(SCHEMA).csv(input, { maxFilesPerTrigger: 1 }));
  for (let id = 0; id < batches; id++) {
    const rows = Array.from({ length: id === 0 ? keys : 1 + below(8) }, () => [
      orNull(below(keys)),
      orNull("ab"[below(2)]),
      orNull(below(100) - 50),
      below(1e4) / 100,
    ]);
    drop(input, `${id}.csv`, `${rows.join("\n")}\n`);
    if (random() < 4 / batches || id === batches - 1) await runOnce(stream, "update");
  }

  const folded = new Map(
    Object.values(batchesIn(output)).flatMap((lines) => lines.map((line) => [line.split(",", 2).join(), line])),
  );
  await aggregate(spark.read.schema(SCHEMA).csv(input)).write.csv(`${root}/batch`);
  const expected = await spark.read.text(`${root}/batch`).collect();
  expect([...folded.values()].sort()).toEqual(expected.map(({ value }) => value).sort());
});
