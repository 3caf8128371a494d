import { udf } from "../udf.js";
import { type FunctionsOf, functionsOf } from "./signatures.js";
import * as special from "./special.js";
import { AGGREGATE_FUNCTIONS } from "./tables/aggregates.js";
import { COLLECTION_FUNCTIONS } from "./tables/collections.js";
import { DATETIME_FUNCTIONS } from "./tables/datetime.js";
import { GENERAL_FUNCTIONS } from "./tables/general.js";
import { GEOMETRY_FUNCTIONS } from "./tables/geometry.js";
import { NUMBER_FUNCTIONS } from "./tables/numbers.js";
import { TEXT_FUNCTIONS } from "./tables/text.js";

type Table = typeof AGGREGATE_FUNCTIONS &
  typeof COLLECTION_FUNCTIONS &
  typeof DATETIME_FUNCTIONS &
  typeof GENERAL_FUNCTIONS &
  typeof GEOMETRY_FUNCTIONS &
  typeof NUMBER_FUNCTIONS &
  typeof TEXT_FUNCTIONS;

/** The functions that only call the SQL function of the same name, each with its signature. */
export const SIGNATURES: Table = {
  ...AGGREGATE_FUNCTIONS,
  ...COLLECTION_FUNCTIONS,
  ...DATETIME_FUNCTIONS,
  ...GENERAL_FUNCTIONS,
  ...GEOMETRY_FUNCTIONS,
  ...NUMBER_FUNCTIONS,
  ...TEXT_FUNCTIONS,
};

type Special = typeof special;

export interface Functions extends FunctionsOf<Table>, Special {
  readonly udf: typeof udf;
}

/** Spark's functions, with the names and arguments of `pyspark.sql.functions`. Import it as `F`. */
export const functions: Functions = Object.freeze({ ...functionsOf(SIGNATURES), ...special, udf });
