import { describe, test } from "vitest";
import { SCRIPTS } from "./scripts/play.js";
import { playWithFaults, RUNNING_SCRIPTS, rotatingFrom } from "./scripts/tester-stage.js";

describe.concurrent("straight through, as in Spark", () => {
  for (const script of SCRIPTS) test(script.name, () => playWithFaults(script, () => "none"));
});

// A sample, to be quick. scripts.ci.test.ts has more.
describe.concurrent("with another fault in each batch", () => {
  for (const [index, script] of RUNNING_SCRIPTS.entries())
    if (index % 11 === 0) test(script.name, () => playWithFaults(script, rotatingFrom(index)));
});
