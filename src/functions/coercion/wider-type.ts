import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, sameType, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import type { Settings } from "../../plan/settings.js";
import type { Builder } from "../definition.js";

const NUMERIC_ORDER = ["tinyint", "smallint", "int", "bigint", "decimal", "float", "double"];

/** The type that Spark widens all of these to in a union, a CASE or an array, or undefined if there is none. */
export function widerType(types: readonly DataType[], _settings: Settings): DataType | undefined {
  return types.reduce<DataType | undefined>(
    (a, b) => {
      if (!a || sameType(a, b) || b.kind === "void") return a;
      if (a.kind === "void") return b;
      const [first, second] = [a, b].map(({ kind }) => NUMERIC_ORDER.indexOf(kind));
      if (Math.min(first, second) < 0) return undefined;
      return first > second ? a : b;
    },
    { kind: "void" },
  );
}

/** A `coerce` rule that casts all the arguments to their wider type. */
export function toWiderType(args: readonly Resolved[], build: Builder, name: string): Resolved[] {
  const type = widerType(
    args.map((arg) => arg.type),
    build.settings,
  );
  if (type) return args.map((arg) => build.cast(arg, type));
  const found = args.map((arg) => typeSql(arg.type)).join(", ");
  throw new MillraceError(
    "DATATYPE_MISMATCH.DATA_DIFF_TYPES",
    `\`${name}\` needs arguments of one type, but got ${found}. Add a cast.`,
  );
}
