import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { ROOT, runJob } from "../support/jobs.js";

test("a visit ends at the checkout, at a later click or by its timer, and the last stays open", async () => {
  const job = runJob(path.join(ROOT, "examples/shop-visits.ts"), [], { cwd: tempFolder() });
  expect(await job.exit, job.logged).toBe(0);
  expect(job.printed).toBe("ada bought: home > kettles > checkout\ncy left: lamps\nbo left: home > chairs\n");
});
