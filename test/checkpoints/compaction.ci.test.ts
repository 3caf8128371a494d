import fs from "node:fs";
import { expect, test } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { filesIn, tempFolder } from "../support/folders.js";

test("a checkpoint that gets many small writes stays small", async () => {
  const folder = tempFolder();
  for (const writes of [3000, 1]) {
    const checkpoint = await LevelCheckpoint.open(folder);
    const change = { key: "commit", value: Buffer.alloc(500) };
    await Promise.all(Array.from({ length: writes }, () => checkpoint.write([change])));
    await checkpoint.close();
    expect(filesIn(folder).reduce((total, name) => total + fs.statSync(`${folder}/${name}`).size, 0)).toBeLessThan(
      2 ** 16,
    );
  }
});
