import type { FunctionDefinition } from "../definition.js";
import { intervalOperators } from "./interval-operators.js";
import { literalFunctions } from "./literals.js";
import { shiftFunctions } from "./shifts.js";

export const datetimeFunctions: readonly FunctionDefinition[] = [
  ...intervalOperators,
  ...literalFunctions,
  ...shiftFunctions,
];
