// Every twentieth script has each fault in every batch, and every fourth has another fault in each batch.
// With MILLRACE_EVERY_FAULT=1, all are like the first, which takes over ten times as long.
import { describe, test } from "vitest";
import { FAULTS } from "../../src/testing/index.js";
import { playWithFaults, RUNNING_SCRIPTS, rotatingFrom } from "./scripts/tester-stage.js";

for (const [index, script] of RUNNING_SCRIPTS.entries()) {
  if (index % 4 !== 0 && !process.env.MILLRACE_EVERY_FAULT) continue;
  describe.concurrent(script.name, () => {
    if (index % 20 === 0 || process.env.MILLRACE_EVERY_FAULT) {
      for (const fault of FAULTS.filter((known) => known !== "none"))
        test(`with "${fault}" in every batch`, () => playWithFaults(script, () => fault));
    } else test("with another fault in each batch", () => playWithFaults(script, rotatingFrom(index)));
  });
}
