import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { answer, comparable, RECORDED } from "../support/answers.js";
import { testSession } from "../support/sessions.js";

const CASES = path.join(import.meta.dirname, "cases");
const linesOf = (file) =>
  fs
    .readFileSync(file, "utf8")
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
// A line `-- gap: REASON` marks the next query as one that Millrace is known to refuse. Mending it fails the test.
const GAP = "-- gap:";
// A cluster has no gaps, and is not asked what docs/cluster.md lists as different there.
const isRemote = Boolean(process.env.MILLRACE_REMOTE);
const DIFFERS_ON_CLUSTER = /STRUCT<.* NOT NULL>|^DESCRIBE entries code$/;

test.each(fs.readdirSync(CASES).map((name) => path.basename(name, ".sql")))(
  "%s gives Spark's answers",
  async (topic) => {
    const lines = linesOf(path.join(CASES, `${topic}.sql`));
    const steps = linesOf(path.join(RECORDED, `${topic}.jsonl`)).map((line) => JSON.parse(line));
    expect(
      steps.map((step) => step.sql ?? step.execute),
      "the recording is out of date",
    ).toEqual(lines.filter((line) => !line.startsWith("--")));
    const gaps = new Set(lines.filter((_, index) => lines[index - 1]?.startsWith(GAP)));

    const spark = testSession();
    for (const step of steps) {
      if (step.execute) await spark.execute(step.execute);
      else if (isRemote && DIFFERS_ON_CLUSTER.test(step.sql)) continue;
      else if (gaps.has(step.sql) && !isRemote)
        expect.soft((await answer(spark, step.sql)).error, step.sql).toMatch(/^UNSUPPORTED/);
      else expect.soft(comparable(await answer(spark, step.sql))).toEqual(comparable(step));
    }
  },
);
