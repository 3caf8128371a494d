import type { FunctionDefinition } from "../definition.js";
import { bitFunctions } from "./bits.js";
import { collectingFunctions } from "./collecting.js";
import { countFunctions } from "./counts.js";
import { extremeFunctions } from "./extremes.js";
import { approxCountDistinct } from "./hyperloglog.js";
import { percentileFunctions } from "./percentiles.js";
import { pickFunctions } from "./picks.js";
import { statisticFunctions } from "./statistics.js";
import { sumFunctions } from "./sums.js";

export const aggregateFunctions: readonly FunctionDefinition[] = [
  approxCountDistinct,
  ...bitFunctions,
  ...collectingFunctions,
  ...countFunctions,
  ...extremeFunctions,
  ...percentileFunctions,
  ...pickFunctions,
  ...statisticFunctions,
  ...sumFunctions,
];
