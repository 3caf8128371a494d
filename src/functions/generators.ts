import { field, type TypeOf } from "../plan/data-type.js";
import { type FunctionDefinition, generator } from "./definition.js";
import { ARRAY } from "./parameters.js";

export const generatorFunctions: readonly FunctionDefinition[] = [
  generator({
    name: "explode",
    parameters: [ARRAY],
    columns: ({ types }) => {
      const { element, containsNull } = types[0] as TypeOf<"array">;
      return [field("col", element, containsNull)];
    },
    sql: ([list]) => [list],
  }),
];
