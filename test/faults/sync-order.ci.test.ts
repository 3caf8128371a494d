import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { launch } from "../support/jobs.js";
import { drop } from "../support/streams.js";
import { checkSyncOrder, parseTrace, TRACED_CALLS } from "./sync-order.js";

async function traced(...args) {
  const [root, trace] = [tempFolder({ "small/.keep": "", "large/.keep": "" }), `${tempFolder()}/trace`];
  for (let file = 0; file < 4; file++) {
    const line = (_, n) => `${n},${createHash("sha256").update(`${file} ${n}`).digest("base64")}\n`;
    drop(`${root}/small`, `${file}.csv`, Array.from({ length: 6 }, line).join(""));
    drop(`${root}/large`, `${file}.csv`, Array.from({ length: 50_000 }, line).join(""));
  }
  const program = [process.execPath, path.join(import.meta.dirname, "jobs/traced-job.mjs"), root, ...args];
  // File operations that go through io_uring make no system call of their own.
  const job = launch("strace", ["-f", "-y", "-s0", "--seccomp-bpf", "-e", TRACED_CALLS, "-o", trace, ...program], {
    env: { ...process.env, UV_USE_IO_URING: "0" },
  });
  expect(await job.exit, job.logged).toBe(0);
  return { root, calls: parseTrace(fs.readFileSync(trace, "utf8")) };
}

/** Each kind of thing that is synced. */
const SYNCS = {
  "the folder above new ones": /^$/,
  "a new folder above the output": /^\/output\/new$/,
  "a new folder above the checkpoint": /^\/checkpoints\/new$/,
  "a hidden output file": /\/snapshot\/\.millrace-stream-[^/]*$/,
  "a file in a hidden output folder": /\/\.millrace-stream-[^/]*\/./,
  "a hidden output folder": /\/partitions\/\.millrace-stream-[^/]*$/,
  "the output folder": /^\/output\/new\/large$/,
  "an outer partition folder": /\/a=\d$/,
  "an inner partition folder": /\/b=\d$/,
  "the checkpoint's folder": /^\/checkpoints\/new\/large$/,
  "the checkpoint's metadata": /\/\.metadata\.json$/,
  "the checkpoint's marker": /\/\.marker$/,
  "LevelDB's folder": /\/log$/,
  "LevelDB's log": /\.log$/,
  "LevelDB's tables": /\.ldb$/,
  "the input folder": /^\/small$/,
  "the folder that holds input on its way out": /\/\.millrace-cleaning-\w+$/,
};

test("every file and folder is synced before what depends on it, and the check misses no kind of sync", async () => {
  const { root, calls } = await traced();
  const { faults, applied } = checkSyncOrder(calls, root);
  expect(faults).toEqual([]);
  expect(Object.keys(applied).sort().join(" ")).toBe(
    "cleaning compacting creating logging marking preparing publishing replacing",
  );
  for (const [what, pattern] of Object.entries(SYNCS)) {
    const others = calls.filter(({ kind, paths }) => kind !== "sync" || !pattern.test(paths[0].slice(root.length)));
    expect.soft(checkSyncOrder(others, root).faults.length, `with no sync of ${what}`).toBeGreaterThan(0);
  }
});

test.each([
  ["files", /^logging .* before a sync of the content of output\//],
  ["log", /^publishing .* before a sync of the content of checkpoints\/.*\.log$/],
])("a job that does not sync its %s fails the check", async (omitted, fault) => {
  const { root, calls } = await traced(omitted);
  expect(checkSyncOrder(calls, root).faults).toContainEqual(expect.stringMatching(fault));
});
