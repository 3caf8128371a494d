import { type FunctionDefinition, macro } from "./definition.js";
import { typeClass } from "./parameters.js";

const TRUTH_VALUE = typeClass("BOOLEAN", ({ kind }) => kind === "boolean" || kind === "void");

/** IS UNKNOWN and IS NOT UNKNOWN, which are the null tests for booleans alone. */
export const truthTestFunctions: readonly FunctionDefinition[] = [
  macro({
    name: "isunknown",
    internal: true,
    parameters: [TRUTH_VALUE],
    label: ([value]) => `(${value} IS NULL)`,
    expand: ([value], build) => build.call("isnull", value),
  }),
  macro({
    name: "isnotunknown",
    internal: true,
    parameters: [TRUTH_VALUE],
    label: ([value]) => `(${value} IS NOT UNKNOWN)`,
    expand: ([value], build) => build.call("isnotnull", value),
  }),
];
