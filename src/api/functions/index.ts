import { type FunctionsOf, functionsOf } from "./signatures.js";
import * as special from "./special.js";
import { SIGNATURES } from "./table.js";

/** Spark's functions, with the names and arguments of `pyspark.sql.functions`. Import it as `F`. */
export const functions: FunctionsOf<typeof SIGNATURES> & typeof special = Object.freeze({
  ...functionsOf(SIGNATURES),
  ...special,
});
