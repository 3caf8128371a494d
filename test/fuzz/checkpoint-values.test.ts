// Damage to a checkpoint's files never gets past its checksums (test/checkpoints/damage.test.ts). These values are
// mangled first and sealed afterwards, so that they reach the code that decodes them.
import fs from "node:fs";
import { expect, test } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { functions as F, MillraceError } from "../../src/index.js";
import { tempFolder } from "../support/folders.js";
import { FUZZ, mangler } from "../support/mangle.js";
import { crashAt, drop, streamSetUp } from "../support/streams.js";

const ODD_VALUES = [null, true, -1, 0.5, 1e6, "", "x", [], [null], {}, undefined];

/** The JSON with one of its parts, at any depth, replaced or left out. */
function withOddPart(json, dice) {
  const keys = json && typeof json === "object" ? Object.keys(json) : [];
  if (keys.length === 0 || dice.below(6) === 0) return dice.pick(ODD_VALUES);
  const key = dice.pick(keys);
  return Object.assign(json, { [key]: withOddPart(json[key], dice) });
}

function mangled(value, dice) {
  return value[0] === "{".charCodeAt(0) && dice.below(4) > 0
    ? Buffer.from(JSON.stringify(withOddPart(JSON.parse(value), dice)) ?? "")
    : Buffer.from(dice.mangle(value, [0, 255, 34, 123]));
}

test("whatever a checkpoint's values hold, a query runs or fails with a MillraceError, and lets go of it", async () => {
  const { spark, root, input, runOnce } = streamSetUp();
  const [dice, model] = [mangler(), tempFolder()];
  const rows = spark.readStream.schema("second int").csv(input, { settleMs: 0 });
  const counts = rows
    .selectExpr("timestamp_seconds(second) AS time")
    .withWatermark("time", "5 seconds")
    .groupBy(F.window("time", "10 seconds"))
    .count()
    .select("count");
  drop(input, "a", "1\n12\n31\n");
  await runOnce(counts);
  drop(input, "b", "33\n60\n");
  crashAt("before commit");
  await expect(runOnce(counts)).rejects.toThrow("crash");
  fs.cpSync(root, model, { recursive: true });

  const foreign = [];
  for (let round = 0; round < 20 * FUZZ; round++) {
    fs.rmSync(root, { recursive: true });
    fs.cpSync(model, root, { recursive: true });
    const checkpoint = await LevelCheckpoint.open(`${root}/checkpoint`);
    const key = dice.pick((await checkpoint.keys("")).filter((found) => found !== "digest"));
    const value = mangled(await checkpoint.get(key), dice);
    await checkpoint.write([{ key, value }]).finally(() => checkpoint.close());
    await runOnce(counts).catch((error) => error instanceof MillraceError || foreign.push(`${key} ${value}: ${error}`));
  }
  expect(foreign).toEqual([]);
});
