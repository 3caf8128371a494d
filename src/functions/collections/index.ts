import type { FunctionDefinition } from "../definition.js";
import { accessFunctions } from "./access.js";
import { arrayComparisonFunctions } from "./array-comparisons.js";
import { arrayFunctions } from "./arrays.js";
import { higherOrderFunctions } from "./higher-order.js";
import { mapFunctions } from "./maps.js";
import { sequence } from "./sequence.js";
import { structUpdate } from "./struct-updates.js";
import { structFunctions } from "./structs.js";

export const collectionFunctions: readonly FunctionDefinition[] = [
  ...accessFunctions,
  ...arrayFunctions,
  ...arrayComparisonFunctions,
  ...higherOrderFunctions,
  ...mapFunctions,
  ...structFunctions,
  sequence,
  structUpdate,
];
