// test/fixtures/processor-v1 was left by this query when it died in batch 1, having logged that batch's row. It holds
// format 1 of a processor's state and of a feed's log, and is never remade.
import fs from "node:fs";
import path from "node:path";
import { lastValueFrom, toArray } from "rxjs";
import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

function remembering() {
  let handle, last, all, counts;
  return {
    init(given) {
      handle = given;
      last = handle.getValueState("last", "n bigint, x double", 10_000);
      all = handle.getListState("all", "binary");
      counts = handle.getMapState("counts", "bigint", "int", 60_000);
    },
    handleInputRows(_, rows, time) {
      for (const { n, x, bytes } of rows) {
        last.update({ n, x });
        all.appendValue(bytes);
        counts.updateValue(n, (counts.getValue(n) ?? 0) + 1);
      }
      handle.registerTimer(time.getCurrentProcessingTimeInMs() + 5000);
    },
    handleExpiredTimer: ({ k }, _, timer) => [
      [k, timer.getExpiryTimeInMs(), last.get()?.x, all.get().join(" "), counts.iterator().join(" ")],
    ],
  };
}

test("a processor's state, its timers and a feed's logged rows resume from format 1", async () => {
  const checkpoint = tempFolder();
  fs.cpSync(path.resolve(import.meta.dirname, "../fixtures/processor-v1"), checkpoint, { recursive: true });
  const spark = testSession();
  spark.handle.state.clock = { now: () => 11_000, at: () => () => {} };
  const batches = spark.readStream
    .from([], { schema: "k string, n bigint, x double, bytes binary" })
    .groupBy("k")
    .transformWithState(remembering(), {
      outputStructType: "k string, timer int, x double, all string, counts string",
      timeMode: "ProcessingTime",
    })
    .writeStream.option("checkpointLocation", checkpoint)
    .toObservable((batch) => batch.orderBy("k", "timer").collectArrays());
  // At 1000 ms came (a, 1, 0.5, [1]) and (b, 2, 1.5, [2]), and at 2000 ms (a, 1, NaN, [3, 4]).
  expect(await lastValueFrom(batches.pipe(toArray()))).toEqual([
    [],
    [
      ["a", 6000, Number.NaN, "1 3,4", "1,2"],
      ["a", 7000, Number.NaN, "1 3,4", "1,2"],
      ["b", 6000, null, "2", "2,1"],
    ],
  ]);
});
