import { T } from "./data-type.js";
import { call, literal } from "./expression.js";
import type { Relation } from "./relation.js";

/** The plan with one column, which has each row as a JSON object. Nulls are kept. */
export function jsonPlan(input: Relation): Relation {
  const keepNulls = call("map", literal("ignoreNullFields", T.string), literal("false", T.string));
  return { kind: "project", input, columns: [call("to_json", call("struct", { kind: "star" }), keepNulls)] };
}
