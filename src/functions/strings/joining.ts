import { raise } from "../../dialect/raise.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { isNested, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { toWiderType } from "../coercion/wider-type.js";
import { mapList } from "../collections/lists.js";
import { type Builder, type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { ANY, ARRAY, oneOf, rest } from "../parameters.js";
import { STRING_OR_BINARY, toStringsUnlessBinary } from "./text-sql.js";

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

function concatWithSeparator([separator, ...parts]: readonly string[], call: SqlCall): string {
  if (call.types.every(({ kind }) => kind === "string"))
    return `concat_ws(${separator}, ${parts.join(", ") || "NULL"})`;
  const lists = parts.map((part, index) => (call.types[index + 1].kind === "array" ? part : `[${part}]`));
  // DuckDB joins a list only with a constant, so each item brings its own separator and the first is cut off.
  const items = mapList(`flatten([${lists.join(", ")}])`, call, (item) => `${separator} || ${item}`);
  return `substring(coalesce(array_to_string(${items}, ''), ''), length(${separator}) + 1)`;
}

function elt([index, ...choices]: readonly string[], call: SqlCall): string {
  const branches = choices.map((choice, position) => `WHEN ${index} = ${position + 1} THEN ${choice}`);
  const advice = ` is out of range: \`elt\` has ${choices.length} values to choose from.`;
  const failure = `WHEN ${index} IS NOT NULL THEN ${raise(call.type, "INVALID_ARRAY_INDEX", "The index ", { sql: index }, advice)}`;
  return `CASE ${branches.join(" ")} ${call.settings.ansi ? failure : ""} END`;
}

export const joiningFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "concat_ws",
    parameters: [T.string, rest(oneOf(T.string, ARRAY))],
    coerce: (args, build) =>
      args.map((arg) => (arg.type.kind === "array" ? build.cast(arg, T.array(T.string, arg.type.containsNull)) : arg)),
    returns: T.string,
    nullable: ({ args }) => args[0].nullable,
    sql: concatWithSeparator,
  }),
  scalar({
    name: "elt",
    parameters: [T.int, STRING_OR_BINARY, rest(STRING_OR_BINARY)],
    coerce: ([index, ...choices], build) => [index, ...toStringsUnlessBinary(choices, build)],
    returns: ({ types }) => types[1],
    nullable: true,
    sql: elt,
  }),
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
