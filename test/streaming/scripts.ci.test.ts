import { describe, test } from "vitest";
import { FAULTS } from "../../src/testing/index.js";
import { errorOf, SCRIPTS } from "./scripts/play.js";
import { playWithFaults } from "./scripts/tester-stage.js";

describe.concurrent.each(FAULTS.filter((fault) => fault !== "none"))("with the fault '%s' in every batch", (fault) => {
  for (const script of SCRIPTS.filter((script) => !errorOf(script)))
    test(script.name, () => playWithFaults(script, () => fault));
});
