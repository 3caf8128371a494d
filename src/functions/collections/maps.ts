import { storageType } from "../../dialect/storage.js";
import { T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { widerType } from "../coercion/wider-type.js";
import { type Builder, type FunctionDefinition, scalar } from "../definition.js";
import { ANY, rest } from "../parameters.js";
import { alternate, checkMapKey, mismatch, typesOf } from "./checks.js";
import { mapType } from "./lists.js";
import { buildMap } from "./map-building.js";

function widen(args: readonly Resolved[], side: "KEY" | "VALUE", build: Builder): Resolved[] {
  const type = widerType(
    args.map((arg) => arg.type),
    build.settings,
  );
  if (type) return args.map((arg) => build.cast(arg, type));
  const message = `Every ${side.toLowerCase()} of a map must have one type, but these are ${typesOf(args)}. Add a cast.`;
  throw mismatch(`CREATE_MAP_${side}_DIFF_TYPES`, message);
}

export const mapFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "map",
    parameters: [rest(ANY)],
    coerce: (args, build, name) => {
      const [keys, values] = alternate(name, args);
      const widened = [widen(keys, "KEY", build), widen(values, "VALUE", build)];
      return args.map((_, index) => widened[index % 2][Math.floor(index / 2)]);
    },
    returns: ({ name, args, settings }) => {
      const [keys, values] = alternate(name, args);
      const [key, value] = [keys, values].map(
        (side) =>
          widerType(
            side.map((arg) => arg.type),
            settings,
          ) ?? T.void,
      );
      checkMapKey(key);
      return T.map(
        key,
        value,
        values.some((arg) => arg.nullable),
      );
    },
    nullable: false,
    sql: (args, call) => {
      if (args.length === 0) return `CAST(map() AS ${storageType(call.type)})`;
      const [keys, values] = alternate(call.name, args);
      return buildMap(`[${keys.join(", ")}]`, `[${values.join(", ")}]`, mapType(call.type), call);
    },
  }),
];
