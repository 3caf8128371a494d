import { MillraceError } from "../../errors/millrace-error.js";
import { isNested, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { toWiderType } from "../coercion/wider-type.js";
import { type Builder, type FunctionDefinition, scalar } from "../definition.js";
import { ANY, rest } from "../parameters.js";
import { toStringsUnlessBinary } from "./text-sql.js";

function coerceConcatenated(args: readonly Resolved[], build: Builder, name: string): readonly Resolved[] {
  if (!args.some(({ type }) => isNested(type))) return toStringsUnlessBinary(args, build);
  if (args.every(({ type }) => type.kind === "array")) return toWiderType(args, build, name);
  const reason = args.some(({ type }) => type.kind === "map" || type.kind === "struct")
    ? "UNEXPECTED_INPUT_TYPE"
    : "DATA_DIFF_TYPES";
  const found = args.map(({ type }) => typeSql(type)).join(", ");
  throw new MillraceError(
    `DATATYPE_MISMATCH.${reason}`,
    `\`concat\` joins strings, binary values or arrays, but got ${found}.`,
  );
}

/** A balanced tree, since DuckDB limits the depth of an expression. */
function chainSql(parts: readonly string[]): string {
  if (parts.length <= 4) return parts.join(" || ");
  const middle = parts.length >> 1;
  return `(${chainSql(parts.slice(0, middle))}) || (${chainSql(parts.slice(middle))})`;
}

export const joiningFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "concat",
    parameters: [rest(ANY)],
    coerce: coerceConcatenated,
    returns: ({ types }) => {
      const [first = T.string] = types;
      if (first.kind !== "array") return first;
      return T.array(
        first.element,
        types.some((type) => type.kind === "array" && type.containsNull),
      );
    },
    sql: (args) => (args.length === 0 ? "''" : chainSql(args)),
  }),
];
