import type { FunctionDefinition } from "../definition.js";
import { countFunctions } from "./counts.js";
import { extremeFunctions } from "./extremes.js";
import { sumFunctions } from "./sums.js";

export const aggregateFunctions: readonly FunctionDefinition[] = [
  ...countFunctions,
  ...extremeFunctions,
  ...sumFunctions,
];
