import fs from "node:fs";
import { expect, test } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { filesIn, tempFolder } from "../support/folders.js";

test("a checkpoint that gets many small writes stays small", async () => {
  const folder = tempFolder();
  // LevelDB's first compaction only turns the log into a table. From the second on, overwritten values go.
  for (const _ of [1, 2]) {
    const checkpoint = await LevelCheckpoint.open(folder);
    const change = { key: "commit", value: Buffer.alloc(500) };
    await Promise.all(Array.from({ length: 3000 }, () => checkpoint.write([change])));
    await checkpoint.close();
  }
  const bytes = filesIn(folder).reduce((total, name) => total + fs.statSync(`${folder}/${name}`).size, 0);
  expect(bytes).toBeLessThan(2 ** 16);
});
