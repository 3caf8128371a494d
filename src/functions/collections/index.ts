import type { FunctionDefinition } from "../definition.js";
import { accessFunctions } from "./access.js";
import { arrayFunctions } from "./arrays.js";
import { mapFunctions } from "./maps.js";
import { structFunctions } from "./structs.js";

export const collectionFunctions: readonly FunctionDefinition[] = [
  ...accessFunctions,
  ...arrayFunctions,
  ...mapFunctions,
  ...structFunctions,
];
