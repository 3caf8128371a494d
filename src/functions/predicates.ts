import { T } from "../plan/data-type.js";
import { toWiderType } from "./coercion/wider-type.js";
import { type FunctionDefinition, scalar } from "./definition.js";
import { ANY, ORDERABLE } from "./parameters.js";

export const predicateFunctions: readonly FunctionDefinition[] = [
  ...["=", "<", "<=", ">", ">="].map((name) =>
    scalar({
      name,
      parameters: [ORDERABLE, ORDERABLE],
      coerce: toWiderType,
      returns: T.boolean,
      label: ([a, b]) => `(${a} ${name} ${b})`,
      sql: ([a, b]) => `${a} ${name} ${b}`,
    }),
  ),
  ...["and", "or"].map((name) =>
    scalar({
      name,
      parameters: [T.boolean, T.boolean],
      returns: T.boolean,
      label: ([a, b]) => `(${a} ${name.toUpperCase()} ${b})`,
      sql: ([a, b]) => `${a} ${name} ${b}`,
    }),
  ),
  scalar({
    name: "not",
    parameters: [T.boolean],
    returns: T.boolean,
    label: ([a]) => `(NOT ${a})`,
    sql: ([a]) => `NOT ${a}`,
  }),
  scalar({
    name: "isnull",
    parameters: [ANY],
    returns: T.boolean,
    nullable: false,
    label: ([a]) => `(${a} IS NULL)`,
    sql: ([a]) => `${a} IS NULL`,
  }),
];
