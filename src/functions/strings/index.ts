import type { FunctionDefinition } from "../definition.js";
import { binaryTextFunctions } from "./binary-text.js";
import { charsetFunctions } from "./charsets.js";
import { formatFunctions } from "./formats/index.js";
import { joiningFunctions } from "./joining.js";
import { letterCaseFunctions } from "./letter-case.js";
import { likePredicates } from "./like.js";
import { regexFunctions, regexPredicates } from "./regex/functions.js";
import { rewritingFunctions } from "./rewriting.js";
import { searchingFunctions } from "./searching.js";
import { sentences } from "./sentences.js";
import { similarityFunctions } from "./similarity.js";
import { sliceFunctions } from "./slices.js";

export const stringFunctions: readonly FunctionDefinition[] = [
  ...binaryTextFunctions,
  ...charsetFunctions,
  ...formatFunctions,
  ...joiningFunctions,
  ...letterCaseFunctions,
  ...likePredicates,
  ...regexFunctions,
  ...regexPredicates,
  ...rewritingFunctions,
  ...searchingFunctions,
  sentences,
  ...similarityFunctions,
  ...sliceFunctions,
];
