// A real file system that is really full: a small tmpfs, which only the job sees, in a mount namespace of its own.
import { spawnSync } from "node:child_process";
import os from "node:os";
import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { launch } from "../support/jobs.js";

const withSmallDisk = (folder, ...command) => [
  ...["--user", "--map-root-user", "--mount", "sh", "-c"],
  'mount -t tmpfs -o size=4m tmpfs "$0" && exec "$@"',
  folder,
  ...command,
];
const canMount = spawnSync("unshare", withSmallDisk(os.tmpdir(), "true")).status === 0;
const FULL = /^MillraceError \[IO_ERROR\] Cannot .*\/small\b.*no space left on device.*Free some space/is;

async function roundsWithFull(place, skip) {
  skip(!canMount, "This system lets no process mount a file system of its own.");
  const root = tempFolder({ "small/.keep": "", "large/.keep": "" });
  const program = path.join(import.meta.dirname, "jobs/full-disk-job.mjs");
  const job = launch("unshare", withSmallDisk(`${root}/small`, process.execPath, program, root, place));
  expect(await job.exit, job.logged).toBe(0);
  return { rounds: job.printed.trim().split("\n").map(JSON.parse), logged: job.logged };
}

const WHOLE = { afterwards: "done", rows: 3000, distinct: 3000, left: 0, archived: 3000 };

test.for(["output", "checkpoint", "temp"])(
  "a full disk under the %s folder is named, and once there is space no row is lost or repeated",
  async (place, { skip }) => {
    const { rounds } = await roundsWithFull(place, skip);
    const failures = rounds.flatMap(({ whileFull }) => whileFull).filter((outcome) => outcome !== "done");
    expect(failures.length).toBeGreaterThan(1);
    for (const failure of failures) expect.soft(failure).toMatch(FULL);
    for (const round of rounds) expect.soft(round).toMatchObject(WHOLE);
  },
);

test("a full disk under the archive is named, does not stop the query, and costs no file", async ({ skip }) => {
  const { rounds, logged } = await roundsWithFull("archive", skip);
  expect(logged).toMatch(/Cannot clean .* away: ENOSPC/);
  for (const round of rounds) expect.soft(round).toMatchObject({ ...WHOLE, whileFull: ["done", "done"] });
});

test("a full disk under a sort that spills is named", async ({ skip }) => {
  const { rounds } = await roundsWithFull("spill", skip);
  expect(rounds).toMatchObject([{ whileFull: [expect.stringMatching(FULL)], afterwards: "done", distinct: 1_000_000 }]);
});
