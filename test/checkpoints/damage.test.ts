import fs from "node:fs";
import { expect, test } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { MillraceError } from "../../src/index.js";
import { filesIn, tempFolder } from "../support/folders.js";
import { FUZZ, mangler } from "../support/mangle.js";

async function contentOf(folder) {
  const checkpoint = await LevelCheckpoint.open(folder);
  try {
    const entries = [];
    for await (const [key, value] of checkpoint.entries("")) {
      expect((await checkpoint.get(key))?.length).toBe(value.length);
      entries.push(`${key} ${Buffer.from(value).toString("latin1")}`);
    }
    return JSON.stringify({ id: checkpoint.id, entries });
  } finally {
    await checkpoint.close();
  }
}

/** It has two tables, in which later values and deletions hide earlier ones, and a log of several blocks. */
async function usedCheckpoint() {
  const folder = tempFolder();
  for (let run = 0, batchId = 0; run < 3; run++) {
    const checkpoint = await LevelCheckpoint.open(folder);
    for (const end = batchId + 8; batchId < end; batchId++) {
      await checkpoint.write([
        { key: `file/${batchId}`, value: Buffer.alloc(run === 2 ? 6000 : 5, batchId) },
        { key: "commit", value: Buffer.from(`${batchId}`) },
        ...(batchId % 3 === 0 ? [{ key: `file/${batchId - 7}` }] : []),
      ]);
      checkpoint.mark(batchId);
    }
    await checkpoint.write([{ key: "lines", value: Buffer.from(`logged after the last commit of run ${run}`) }]);
    await checkpoint.close();
  }
  return folder;
}

const HARM = {
  "a flipped bit"(bytes, { below }) {
    const at = below(bytes.length);
    return bytes.with(at, bytes[at] ^ (1 << below(8)));
  },
  "a stretch of zeros"(bytes, { below }) {
    const at = below(bytes.length);
    return Buffer.from(bytes).fill(0, at, at + below(bytes.length - at) + 1);
  },
  "a lost end": (bytes, { below }) => bytes.subarray(0, below(bytes.length)),
};

test("whatever happens to any of its files, a checkpoint is whole, or is refused each time with the way forward", async () => {
  const [model, dice, root] = [await usedCheckpoint(), mangler(), tempFolder()];
  const files = filesIn(model);
  const copy = (name) => {
    fs.rmSync(`${root}/${name}`, { recursive: true, force: true });
    fs.cpSync(model, `${root}/${name}`, { recursive: true });
    return `${root}/${name}`;
  };
  const whole = await contentOf(copy("whole"));
  const outcomeOf = (folder) =>
    contentOf(folder).then(
      (content) => (content === whole ? "whole" : "silently changed"),
      (error) =>
        error instanceof MillraceError && /^\[CHECKPOINT_.*from a backup/s.test(error.message) ? "refused" : `${error}`,
    );

  const [wrong, refused] = [[], new Set()];
  for (const name of files) {
    const bytes = fs.readFileSync(`${model}/${name}`);
    const harms = Object.entries(HARM).flatMap(([title, harm]) =>
      Array.from({ length: /LOCK|LOG/.test(name) ? 0 : 3 * FUZZ }, () => [title, harm(bytes, dice)]),
    );
    for (const [title, harmed] of [["missing"], ["empty", Buffer.alloc(0)], ...harms]) {
      const folder = copy("harmed");
      if (harmed) fs.writeFileSync(`${folder}/${name}`, harmed);
      else fs.rmSync(`${folder}/${name}`);
      const outcomes = [await outcomeOf(folder), await outcomeOf(folder)].join();
      if (outcomes === "refused,refused") refused.add(name);
      else if (outcomes !== "whole,whole")
        wrong.push(`${name}, ${title} at ${bytes.findIndex((byte, at) => byte !== harmed?.[at])}: ${outcomes}`);
    }
  }
  expect(wrong).toEqual([]);
  // LevelDB's lock and its diary hold nothing.
  expect(files.filter((name) => !refused.has(name))).toEqual(["log/LOCK", "log/LOG", "log/LOG.old"]);
}, 1_200_000);

test("a stretch that is lost from the middle of the log is noticed, though the last commit is there", async () => {
  const folder = await usedCheckpoint();
  const log = `${folder}/${filesIn(folder).find((name) => name.endsWith(".log"))}`;
  fs.writeFileSync(log, fs.readFileSync(log).fill(255, 100, 101));
  await expect(contentOf(folder)).rejects.toThrow("does not hold what was written");
});

test("another checkpoint's log is refused", async () => {
  const [folder, other] = [await usedCheckpoint(), await usedCheckpoint()];
  fs.rmSync(`${folder}/log`, { recursive: true });
  fs.renameSync(`${other}/log`, `${folder}/log`);
  await expect(contentOf(folder)).rejects.toMatchObject({ code: "CHECKPOINT_DAMAGED" });
});

test("the way forward from a lost marker works", async () => {
  const folder = await usedCheckpoint();
  const whole = await contentOf(folder);
  fs.rmSync(`${folder}/marker`);
  await expect(contentOf(folder)).rejects.toThrow(`write the word unknown into ${folder}/marker`);
  fs.writeFileSync(`${folder}/marker`, "unknown\n");
  expect(await contentOf(folder)).toBe(whole);
});

test("a checkpoint that is deleted under its query fails the next write", async () => {
  const folder = tempFolder();
  const checkpoint = await LevelCheckpoint.open(folder);
  await checkpoint.write([{ key: "a" }]);
  fs.rmSync(folder, { recursive: true });
  await expect(checkpoint.write([{ key: "a" }])).rejects.toMatchObject({ code: "CHECKPOINT_DAMAGED" });
  await checkpoint.close();
});

test("format 1 is left as it is by a reader, and brought up to date by the first write", async () => {
  const folder = tempFolder();
  await expect(LevelCheckpoint.openExisting(folder)).rejects.toMatchObject({ code: "PATH_NOT_FOUND" });
  expect(filesIn(folder)).toEqual([]);
  fs.cpSync(`${import.meta.dirname}/../fixtures/checkpoint-v1/checkpoint`, folder, { recursive: true });
  const found = [];
  for (const writes of [false, true, false]) {
    const checkpoint = await LevelCheckpoint.openExisting(folder);
    found.push([checkpoint.version, checkpoint.marked]);
    if (writes) await checkpoint.write([]);
    await checkpoint.close();
  }
  expect(found.join(" ")).toBe("1,2 1,2 2,2");
});
