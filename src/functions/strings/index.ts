import type { FunctionDefinition } from "../definition.js";
import { joiningFunctions } from "./joining.js";
import { letterCaseFunctions } from "./letter-case.js";
import { likePredicates } from "./like.js";
import { regexFunctions, regexPredicates } from "./regex/functions.js";
import { sliceFunctions } from "./slices.js";

export const stringFunctions: readonly FunctionDefinition[] = [
  ...joiningFunctions,
  ...letterCaseFunctions,
  ...likePredicates,
  ...regexFunctions,
  ...regexPredicates,
  ...sliceFunctions,
];
