import { toWiderType } from "./coercion/wider-type.js";
import { type FunctionDefinition, scalar } from "./definition.js";
import { ANY, rest } from "./parameters.js";

export const conditionalFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "coalesce",
    parameters: [ANY, rest(ANY)],
    coerce: toWiderType,
    returns: ({ types }) => types[0],
    nullable: ({ args }) => args.every((arg) => arg.nullable),
    sql: (args) => `coalesce(${args.join(", ")})`,
  }),
];
