import fs from "node:fs";
import { expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { recover } from "../../src/streaming/recovery.js";
import { nextPiece } from "../../src/streaming/state/state-pieces.js";
import { batchesIn, CRASH_POINTS, crashAt, drop, streamSetUp } from "../support/streams.js";

const signature = { sources: ["csv"], state: [] };
const decide = (intent, commit, marked) =>
  recover(
    {
      signature,
      intent: intent === null ? undefined : { batchId: intent },
      commit: commit === null ? undefined : { batchId: commit },
      marked,
      sourcesHaveData: true,
    },
    signature,
    "here",
  );

test("recovery replays an intent only if it has no commit", () => {
  expect(decide(null, null, -1)).toEqual({ nextBatchId: 0 });
  expect(decide(0, null, -1)).toEqual({ replay: { batchId: 0 }, nextBatchId: 0 });
  expect(decide(4, 4, 3)).toEqual({ commit: { batchId: 4 }, nextBatchId: 5 });
  expect(decide(5, 4, 4)).toEqual({ commit: { batchId: 4 }, replay: { batchId: 5 }, nextBatchId: 5 });
});

test("recovery refuses a log that has lost a commit", () => {
  expect(() => decide(5, 4, 5)).toThrow("batch 5 was committed");
  expect(() => decide(6, 4, 4)).toThrow("CHECKPOINT_DAMAGED");
});

test("stored changes are replaced when they outgrow the state or grow too many", () => {
  const pieces = (count, rows) => [{ rows: 1e6 }, ...Array.from({ length: count }, () => ({ rows }))];
  expect(nextPiece(pieces(5, 10), 1e6, 10)).toBe("changes");
  expect(nextPiece(pieces(99, 10), 1e6, 10)).toBe("merged");
  expect(nextPiece(pieces(99, 1e4), 1e6, 10)).toBe("snapshot");
  expect(nextPiece(pieces(3, 9e5), 1e6, 9e5)).toBe("snapshot");
});

test.each(CRASH_POINTS)("a crash %s shows no uncommitted row, and repeats none", async (point) => {
  const { spark, input, output, runOnce } = streamSetUp();
  const counts = spark.readStream.text(input).groupBy("value").count();
  drop(input, "0", "a\n");
  await runOnce(counts, "update");
  drop(input, "1", "a\nb\n");
  crashAt(point);
  await expect(runOnce(counts, "update")).rejects.toThrow("crash");
  expect(Object.keys(batchesIn(output))).toEqual(point === "after publish" ? ["0", "1"] : ["0"]);
  await runOnce(counts, "update");
  expect(batchesIn(output)).toEqual({ 0: ["a,1"], 1: ["a,2", "b,1"] });
  expect(fs.readdirSync(output)).toHaveLength(2);
});

test("a file that is replaced or removed before its batch is replayed is named, and nothing loops", async () => {
  const { spark, input, runOnce, written, warnings } = streamSetUp();
  const lines = spark.readStream.text(input);
  for (const name of ["kept", "replaced", "removed"]) drop(input, name, `${name}\n`);
  crashAt("before commit");
  await expect(runOnce(lines)).rejects.toThrow("crash");
  drop(input, "replaced", "new text\n");
  fs.rmSync(`${input}/removed`);
  await runOnce(lines);
  expect(written()).toEqual(["kept", "new text"]);
  expect(warnings).toEqual([
    expect.stringContaining("input/replaced was removed or replaced"),
    expect.stringContaining("input/removed was removed"),
  ]);
});

test("a changed filter, projection or mode resumes, and a changed aggregation or source is refused", async () => {
  const { spark, input, output, runOnce } = streamSetUp();
  const rows = spark.readStream.schema("k string, v int").csv(input);
  drop(input, "0", "a,1\na,5\n");
  await runOnce(rows.groupBy("k").agg(F.min("v"), F.max("v")), "update");

  const swapped = runOnce(rows.groupBy("k").agg(F.max("v"), F.min("v")), "update");
  await expect(swapped).rejects.toThrow(
    /Then: group by k: string, min\(v\): int, max\(v\): int\n {2}Now: {2}group by k: string, max/,
  );
  await expect(runOnce(rows)).rejects.toMatchObject({ code: "STATE_STORE_SCHEMA_NOT_COMPATIBLE" });
  await expect(runOnce(spark.readStream.text(input))).rejects.toMatchObject({ code: "STREAMING_SOURCES_CHANGED" });

  drop(input, "1", "a,9\na,-1\n");
  await runOnce(
    rows.filter("v > 0").groupBy("k").agg(F.min("v").alias("low"), F.max("v").alias("high")).selectExpr("high - low"),
    "complete",
  );
  expect(fs.readFileSync(`${output}/snapshot.csv`, "utf8")).toBe("8\n");
});

test("a literal that changes only in letter case is another aggregation", async () => {
  const { spark, input, runOnce } = streamSetUp();
  const counting = (text) => spark.readStream.text(input).agg(F.count_if(F.col("value").equalTo(text)));
  drop(input, "0", "a\n");
  await runOnce(counting("a"), "update");
  await expect(runOnce(counting("A"), "update")).rejects.toMatchObject({ code: "STATE_STORE_SCHEMA_NOT_COMPATIBLE" });
});
