import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { tempFolder } from "../support/folders.js";
import { millrace } from "../support/jobs.js";
import { testSession } from "../support/sessions.js";
import { drop } from "../support/streams.js";

async function checkpointCommand(...args) {
  const job = millrace(["checkpoint", ...args]);
  return { exit: await job.exit, printed: job.printed, logged: job.logged };
}

test("a stopped query's checkpoint is described, shown and checked, and a running or damaged one is refused", async () => {
  const folder = tempFolder();
  const [input, location] = ["input", "checkpoint"].map((name) => path.join(folder, name));
  fs.mkdirSync(input);
  drop(input, "1.csv", "a,2024-05-01 12:00:05\nb,2024-05-01 12:01:10\nb,2024-05-01 12:01:20\n");
  const clicks = testSession().readStream.schema("page string, at timestamp").csv(input);
  const counts = clicks.withWatermark("at", "10 seconds").groupBy(F.window("at", "1 minute"), "page").count();
  const query = await counts.writeStream.foreachBatch(() => {}).start(undefined, { checkpointLocation: location });
  await query.processAllAvailable();
  expect(await checkpointCommand("inspect", location)).toMatchObject({
    exit: 1,
    logged: expect.stringContaining("is in use by a running query"),
  });
  await query.stop();

  expect(JSON.parse((await checkpointCommand("inspect", location)).printed)).toMatchObject({
    id: query.id,
    lastBatch: 1,
    unfinishedBatch: null,
    watermark: "2024-05-01T12:01:10.000Z",
    stateTables: [{ operator: "stateStoreSave", columns: ["window", "page", "count(1) count"] }],
  });
  expect(JSON.parse((await checkpointCommand("state", location, "--format", "json")).printed)).toEqual({
    window: { start: "2024-05-01T12:01:00.000Z", end: "2024-05-01T12:02:00.000Z" },
    page: "b",
    "count(1) count": 2,
  });
  expect((await checkpointCommand("verify", location)).printed).toMatch(/^The checkpoint is sound.* 1 row of state/);

  fs.rmSync(path.join(location, "log/CURRENT"));
  expect(await checkpointCommand("verify", location)).toMatchObject({
    exit: 1,
    logged: expect.stringContaining("CHECKPOINT_DAMAGED"),
  });
  expect((await checkpointCommand("verify", path.join(folder, "none"))).exit).toBe(1);
  expect(fs.readdirSync(folder).sort()).toEqual(["checkpoint", "input"]);
});
