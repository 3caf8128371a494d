import { describe, test } from "vitest";
import { FAULTS } from "../../src/testing/index.js";
import { errorOf, SCRIPTS } from "./scripts/play.js";
import { playWithFaults } from "./scripts/tester-stage.js";

describe.concurrent("straight through, as in Spark", () => {
  for (const script of SCRIPTS) test(script.name, () => playWithFaults(script, () => "none"));
});

// scripts.ci.test.ts has every fault in every batch.
describe.concurrent("with another fault in each batch", () => {
  for (const [index, script] of SCRIPTS.filter((script) => !errorOf(script)).entries())
    test(script.name, () => playWithFaults(script, (id) => FAULTS[(index + id) % FAULTS.length]));
});
