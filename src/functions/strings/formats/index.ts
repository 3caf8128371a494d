import { literalSql } from "../../../dialect/literal.js";
import { stored } from "../../../dialect/numbers.js";
import { quoteString } from "../../../dialect/quote.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import {
  type DataType,
  isFloating,
  isIntegral,
  isNumeric,
  simpleString,
  T,
  type TypeOf,
} from "../../../plan/data-type.js";
import type { Resolved } from "../../../plan/resolved-expression.js";
import { findIn } from "../../../plan/traversal.js";
import type { Value } from "../../../plan/value.js";
import { isDatetime } from "../../coercion/kinds.js";
import { type Builder, type Call, type FunctionDefinition, macro, type SqlCall, scalar } from "../../definition.js";
import { ANY, constant, oneOf, rest, typeClass } from "../../parameters.js";
import { nullUnless, scripted } from "../../scripted.js";
import { ONLY_STRING } from "../text-sql.js";
import {
  fixedPlaces,
  formatDecimal,
  formatDouble,
  MOST_PRIMITIVE_PLACES,
  parseDecimalFormat,
} from "./decimal-format.js";
import { formatWithPicture, type Picture, parsePicture, pictureReader } from "./number-picture.js";
import { parsePrintf, printf } from "./printf.js";

const DEFAULT_DECIMAL = T.decimal(10, 0);

function pictureOf(call: Call): Picture | undefined {
  const format = call.constant(1);
  return typeof format === "string" ? parsePicture(format) : undefined;
}

function toNumber(name: string, failing: boolean): FunctionDefinition {
  return scalar({
    name,
    parameters: [T.string, constant(T.string)],
    returns: (call) => pictureOf(call)?.type ?? DEFAULT_DECIMAL,
    nullable: ({ args }) => !failing || args.some((arg) => arg.nullable),
    sql: ([text], call) => {
      const [picture, format] = [pictureOf(call), call.constant(1)];
      if (!picture) return literalSql(null, call.type);
      const read = pictureReader(picture);
      return scripted(call, `${name} ${format}`, [[text, T.string]], call.type, (value: string) => {
        const number = read(value);
        if (number !== undefined || !failing) return number;
        throw new MillraceError(
          "INVALID_FORMAT.MISMATCH_INPUT",
          `'${value}' does not match the format '${format}'. try_to_number gives null instead.`,
        );
      });
    },
  });
}

function bytesToChar(bytes: Resolved, format: Resolved, build: Builder, name: string): Resolved {
  if (format.kind !== "literal" || typeof format.value !== "string") {
    throw new MillraceError(
      "NON_FOLDABLE_ARGUMENT",
      `The format of \`${name}\` for a binary value must be a constant string.`,
    );
  }
  const chosen = format.value.toLowerCase();
  if (chosen === "base64" || chosen === "hex") return build.call(chosen, bytes);
  if (chosen === "utf-8") return build.call("decode_text", bytes, format);
  const message = `The format of \`${name}\` for a binary value must be base64, hex or utf-8, but is '${format.value}'.`;
  throw new MillraceError("INVALID_PARAMETER_VALUE.BINARY_FORMAT", message);
}

/** Spark names the column after the function that does the work. */
function toCharLabel([value, format]: readonly string[], call: Call): string {
  if (call.types[0].kind !== "binary")
    return `${isDatetime(call.types[0]) ? "date_format" : "to_char"}(${value}, ${format})`;
  const chosen = String(call.constant(1)).toLowerCase();
  const name = call.name === "to_char" ? chosen.replace("utf-8", "decode") : call.name;
  return chosen === "utf-8" ? `${name}(${value}, ${format})` : `${name}(${value})`;
}

function formatNumberSql([value, format]: readonly string[], call: SqlCall): string {
  const [type, formatType] = call.types;
  const run = (number: Value, how: Value): string | null => {
    if (typeof how === "number" && how < 0) return null;
    const most = type.kind === "decimal" ? Number.POSITIVE_INFINITY : MOST_PRIMITIVE_PLACES;
    const parsed = typeof how === "number" ? fixedPlaces(Math.min(how, most)) : parseDecimalFormat(how as string);
    if (isFloating(type)) return formatDouble(number as number, parsed);
    return formatDecimal(BigInt(number as bigint), type.kind === "decimal" ? type.scale : 0, parsed);
  };
  const careful = scripted(
    call,
    "format_number",
    [
      [value, type],
      [format, formatType],
    ],
    T.string,
    run,
  );
  const places = call.constant(1);
  if (typeof places !== "number" || places < 0 || places > 9) return careful;
  const exact = type.kind === "decimal" ? type.scale <= places : true;
  if (!exact) return careful;
  // Within these bounds a double has all the digits that are shown, and DuckDB rounds it as Java does.
  const number = stored(value, T.double);
  const plain = `abs(${number}) BETWEEN 1e-3 AND 1e${14 - places}`;
  return `CASE WHEN ${plain} THEN format('{:,.${places}f}', ${number}) ELSE ${careful} END`;
}

/** A constant format with only `%s` and `%d`, on strings and whole numbers, is a concatenation. */
function nativePrintf(
  values: readonly string[],
  types: readonly DataType[],
  format: Value | undefined,
): string | undefined {
  const parts = typeof format === "string" ? nullUnless(false, () => parsePrintf(format)) : null;
  const pieces = parts?.map((part) => {
    if (typeof part === "string") return quoteString(part);
    const type = types[part.index];
    const plain =
      type &&
      /^%(\d+\$)?[sd]$/.test(part.source) &&
      (isIntegral(type) || (type.kind === "string" && part.conversion === "s"));
    return plain ? `coalesce(${stored(values[part.index], T.string)}, 'null')` : undefined;
  });
  return pieces?.length && !pieces.includes(undefined) ? `concat(${pieces.join(", ")})` : undefined;
}

function formatStringSql(args: readonly string[], call: SqlCall): string {
  const types = call.types.slice(1);
  const run = ([format, ...values]: readonly Value[]): Value =>
    format === null ? null : printf(format as string, values, types);
  const script = { key: `format_string ${types.map(simpleString)}`, parameters: call.types, returns: T.string, run };
  return nativePrintf(args.slice(1), types, call.constant(0)) ?? call.script(script, ...args);
}

const UNCAST_NUMBER = typeClass("NUMERIC", (type) => isNumeric(type) || type.kind === "void");
const PLACES_OR_PATTERN = oneOf(
  typeClass("INT", ({ kind }) => kind === "int"),
  ONLY_STRING,
);

export const formatFunctions: readonly FunctionDefinition[] = [
  toNumber("to_number", true),
  toNumber("try_to_number", false),
  scalar({
    name: "number_to_char",
    internal: true,
    parameters: [oneOf(DEFAULT_DECIMAL), T.string],
    returns: (call) => {
      if (findIn(call.args[1], ({ kind }) => kind === "column")) {
        throw new MillraceError(
          "DATATYPE_MISMATCH.NON_FOLDABLE_INPUT",
          "The format of `to_char` for a number must be a constant string.",
        );
      }
      pictureOf(call);
      return T.string;
    },
    sql: ([value, format], call) => {
      const type = call.types[0] as TypeOf<"decimal">;
      const run = (unscaled: bigint, text: string): string =>
        formatWithPicture(unscaled, type.scale, parsePicture(text));
      return scripted(
        call,
        "to_char",
        [
          [value, type],
          [format, T.string],
        ],
        T.string,
        run,
      );
    },
  }),
  macro({
    name: "to_char",
    aliases: ["to_varchar"],
    parameters: [ANY, T.string],
    label: toCharLabel,
    expand: ([value, format], build, { name }) => {
      if (value.type.kind === "binary") return bytesToChar(value, format, build, name);
      return build.call(isDatetime(value.type) ? "date_format" : "number_to_char", value, format);
    },
  }),
  scalar({
    name: "format_number",
    parameters: [UNCAST_NUMBER, PLACES_OR_PATTERN],
    returns: T.string,
    nullable: true,
    sql: formatNumberSql,
  }),
  scalar({
    name: "format_string",
    aliases: ["printf"],
    parameters: [T.string, rest(ANY)],
    returns: T.string,
    nullable: ({ args }) => args[0].nullable,
    sql: formatStringSql,
  }),
];
