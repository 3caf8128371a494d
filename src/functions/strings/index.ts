import { T } from "../../plan/data-type.js";
import { type FunctionDefinition, scalar } from "../definition.js";
import { optional } from "../parameters.js";

export const stringFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "split",
    parameters: [T.string, T.string, optional(T.int, -1)],
    returns: T.array(T.string, false),
    sql: ([text, pattern], call) =>
      `${call.constant(1) === " " ? "string_split" : "regexp_split_to_array"}(${text}, ${pattern})`,
  }),
];
