import { storageType } from "../../dialect/storage.js";
import { T } from "../../plan/data-type.js";
import { toWiderType, widerType } from "../coercion/wider-type.js";
import { type FunctionDefinition, scalar } from "../definition.js";
import { ANY, rest } from "../parameters.js";

export const arrayFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "array",
    parameters: [rest(ANY)],
    coerce: (args, build, name) => (args.length === 0 ? args : toWiderType(args, build, name)),
    returns: ({ args, types, settings }) =>
      T.array(
        widerType(types, settings) ?? T.void,
        args.some((arg) => arg.nullable),
      ),
    nullable: false,
    sql: (args, { type }) => (args.length === 0 ? `CAST([] AS ${storageType(type)})` : `[${args.join(", ")}]`),
  }),
];
