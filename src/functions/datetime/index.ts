import type { FunctionDefinition } from "../definition.js";
import { constructorFunctions } from "./constructors.js";
import { epochFunctions } from "./epochs.js";
import { fieldFunctions } from "./fields.js";
import { intervalOperators } from "./interval-operators.js";
import { literalFunctions } from "./literals.js";
import { shiftFunctions } from "./shifts.js";
import { textFunctions } from "./text-functions.js";
import { timeBucket } from "./time-bucket.js";
import { timeWindowFunctions } from "./time-windows.js";
import { unitFunctions } from "./units.js";
import { zoneFunctions } from "./zone-functions.js";

export const datetimeFunctions: readonly FunctionDefinition[] = [
  ...constructorFunctions,
  ...epochFunctions,
  ...fieldFunctions,
  ...intervalOperators,
  ...literalFunctions,
  ...shiftFunctions,
  ...textFunctions,
  timeBucket,
  ...timeWindowFunctions,
  ...unitFunctions,
  ...zoneFunctions,
];
