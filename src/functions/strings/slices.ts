import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, T, typeSql } from "../../plan/data-type.js";
import { unlessNull } from "../collections/lists.js";
import { type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { optional } from "../parameters.js";
import { atLeastSql, lengthSql, MAX_INT, STRING_OR_BINARY, sliceSql } from "./text-sql.js";

/** A negative position counts from the end, and what it leaves before the start uses up part of the count. */
function substringSql(value: string, type: DataType, position: string, count: string): string {
  const start = `CASE WHEN ${position} < 0 THEN ${lengthSql(value, type)} + ${position} + 1 WHEN ${position} = 0 THEN 1 ELSE ${position} END`;
  return sliceSql(value, type, atLeastSql(1, start), atLeastSql(0, `(${count} + least(${start} - 1, 0))`));
}

function substring([value, position, count]: readonly string[], call: SqlCall): string {
  const [from, length] = [call.constant(1), call.constant(2)];
  if (typeof from !== "number" || typeof length !== "number" || from < 0)
    return substringSql(value, call.type, position, count);
  return sliceSql(value, call.type, `${Math.max(from, 1)}`, `${Math.max(length, 0)}`);
}

function overlay([value, replacement, position, count]: readonly string[], call: SqlCall): string {
  const { type } = call;
  const before = sliceSql(value, type, "1", atLeastSql(0, `(CAST(${position} AS BIGINT) - 1)`));
  const covered = `CASE WHEN ${count} < 0 THEN ${lengthSql(replacement, type)} ELSE ${count} END`;
  const after = call.bind(`least(${position} + ${covered}, ${MAX_INT})`, (from) =>
    substringSql(value, type, from, `${MAX_INT}`),
  );
  return unlessNull([count], `${before} || ${replacement} || ${after}`);
}

function measure(
  name: string,
  aliases: readonly string[],
  sql: (value: string, type: DataType) => string,
): FunctionDefinition {
  return scalar({
    name,
    aliases,
    parameters: [STRING_OR_BINARY],
    returns: T.int,
    sql: ([value], { types }) => `CAST(${sql(value, types[0])} AS INTEGER)`,
  });
}

function bytesSql(value: string, type: DataType): string {
  return `${type.kind === "binary" ? "octet_length" : "strlen"}(${value})`;
}

function trim(name: string, side: string): FunctionDefinition {
  return scalar({
    name,
    parameters: [T.string, optional(T.string)],
    returns: T.string,
    label: ([first, text]) => (text === undefined ? `${name}(${first})` : `TRIM(${side} ${first} FROM ${text})`),
    sql: ([first, text]) => (text === undefined ? `${name}(${first}, ' ')` : `${name}(${text}, ${first})`),
  });
}

export const sliceFunctions: readonly FunctionDefinition[] = [
  measure("length", ["len", "char_length", "character_length"], lengthSql),
  measure("octet_length", [], bytesSql),
  measure("bit_length", [], (value, type) => `8 * ${bytesSql(value, type)}`),
  scalar({
    name: "substring",
    aliases: ["substr"],
    parameters: [STRING_OR_BINARY, T.int, optional(T.int, MAX_INT)],
    returns: ({ types }) => types[0],
    sql: substring,
  }),
  scalar({
    name: "left",
    parameters: [STRING_OR_BINARY, T.int],
    returns: ({ types }) => types[0],
    sql: ([value, count], { type }) => sliceSql(value, type, "1", atLeastSql(0, count)),
  }),
  scalar({
    name: "right",
    parameters: [T.string, T.int],
    returns: T.string,
    sql: ([text, count]) => `right(${text}, ${atLeastSql(0, count)})`,
  }),
  scalar({
    name: "overlay",
    parameters: [STRING_OR_BINARY, STRING_OR_BINARY, T.int, optional(T.int, -1)],
    returns: ({ types: [input, replacement] }) => {
      if (input.kind === replacement.kind) return input;
      const message = `\`overlay\` cannot put ${typeSql(replacement)} into ${typeSql(input)}. Cast one of them.`;
      throw new MillraceError("DATATYPE_MISMATCH.DATA_DIFF_TYPES", message);
    },
    sql: overlay,
  }),
  trim("trim", "BOTH"),
  trim("ltrim", "LEADING"),
  trim("rtrim", "TRAILING"),
  scalar({
    name: "btrim",
    parameters: [T.string, optional(T.string)],
    returns: T.string,
    sql: ([text, characters = "' '"]) => `trim(${text}, ${characters})`,
  }),
];
