/** Functions that pad, repeat or replace characters. */
import { raise } from "../../dialect/raise.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { unlessNull } from "../collections/lists.js";
import { type Builder, type Call, type FunctionDefinition, macro, type SqlCall, scalar } from "../definition.js";
import { constant, optional } from "../parameters.js";
import { remembering } from "../remembering.js";
import { scripted } from "../scripted.js";
import {
  atLeastSql,
  MAX_INT,
  nullsAsStrings,
  ONLY_STRING,
  STRING_OR_BINARY,
  sliceSql,
  toStringsUnlessBinary,
} from "./text-sql.js";

function coercePadding([value, length, given]: readonly Resolved[], build: Builder): Resolved[] {
  const blank =
    value.type.kind === "binary" ? build.literal(new Uint8Array(1), T.binary) : build.literal(" ", T.string);
  const [padded, padding] = toStringsUnlessBinary([value, given ?? blank], build);
  return [padded, length, padding];
}

function pad(name: "lpad" | "rpad"): FunctionDefinition {
  const sql = ([value, length, padding]: readonly string[], { type, constant: known }: SqlCall): string => {
    const cut = sliceSql(value, type, "1", atLeastSql(0, length));
    if (type.kind === "string") {
      const native = `${name}(${value}, ${length}, ${padding})`;
      return known(2) ? native : `CASE WHEN ${padding} = '' THEN ${cut} ELSE ${native} END`;
    }
    const missing = `(${length} - octet_length(${value}))`;
    const filler = sliceSql(`repeat(${padding}, ${missing} // octet_length(${padding}) + 1)`, type, "1", missing);
    const padded = name === "lpad" ? `${filler} || ${value}` : `${value} || ${filler}`;
    return unlessNull(
      [padding],
      `CASE WHEN ${missing} > 0 AND octet_length(${padding}) > 0 THEN ${padded} ELSE ${cut} END`,
    );
  };
  return scalar({
    name,
    parameters: [STRING_OR_BINARY, T.int, optional(STRING_OR_BINARY)],
    coerce: coercePadding,
    returns: ({ types }) => types[0],
    sql,
  });
}

function repeat([text, count]: readonly string[]): string {
  const tooLong = raise(
    T.string,
    "ARITHMETIC_OVERFLOW",
    "Repeating a text ",
    { sql: count },
    " times makes it longer than 2 GB.",
  );
  return `CASE WHEN strlen(${text}) * ${count} > ${MAX_INT} THEN ${tooLong} WHEN ${text} = '' AND ${count} > 0 THEN '' ELSE repeat(${text}, ${count}) END`;
}

const MASK_PARAMETERS = ["str", "upperChar", "lowerChar", "digitChar", "otherChar"];
const MASKED_CLASSES = [/\p{Lu}/u, /\p{Ll}/u, /\p{Nd}/u, /./su];

function checkMasks(call: Call): DataType {
  const wrong = MASK_PARAMETERS.findIndex(
    (_, index) => index > 0 && [...((call.constant(index) ?? " ") as string)].length !== 1,
  );
  if (wrong < 0) return T.string;
  const message = `\`${MASK_PARAMETERS[wrong]}\` of \`mask\` must be one character or NULL, but is '${call.constant(wrong)}'.`;
  throw new MillraceError("DATATYPE_MISMATCH.INPUT_SIZE_NOT_ONE", message);
}

function mask([text]: readonly string[], call: SqlCall): string {
  const masks = [1, 2, 3, 4].map((index) => call.constant(index) as string | null);
  const maskOf = remembering(
    (character: string) => masks[MASKED_CLASSES.findIndex((kind) => kind.test(character))] ?? character,
  );
  return scripted(call, `mask ${JSON.stringify(masks)}`, [[text, T.string]], T.string, (plain: string) => {
    let masked = "";
    for (const character of plain) masked += maskOf(character);
    return masked;
  });
}

export const rewritingFunctions: readonly FunctionDefinition[] = [
  pad("lpad"),
  pad("rpad"),
  scalar({ name: "repeat", parameters: [T.string, T.int], returns: T.string, sql: repeat }),
  macro({
    name: "space",
    parameters: [T.int],
    expand: ([count], build) => build.call("repeat", build.literal(" ", T.string), count),
  }),
  scalar({
    name: "replace",
    parameters: [T.string, T.string, optional(T.string, "")],
    returns: T.string,
    sql: (args) => `replace(${args.join(", ")})`,
  }),
  scalar({
    name: "translate",
    parameters: [T.string, T.string, T.string],
    returns: T.string,
    sql: (args) => `translate(${args.join(", ")})`,
  }),
  scalar({
    name: "quote",
    parameters: [T.string],
    returns: T.string,
    nullable: true,
    sql: ([text]) => String.raw`'''' || replace(${text}, '''', '\''') || ''''`,
  }),
  scalar({
    name: "mask",
    parameters: [ONLY_STRING, ...["X", "x", "n", null].map((fallback) => constant(optional(T.string, fallback)))],
    parameterNames: MASK_PARAMETERS,
    coerce: nullsAsStrings,
    returns: checkMasks,
    nullable: true,
    sql: mask,
  }),
  scalar({ name: "ascii", parameters: [T.string], returns: T.int, sql: ([text]) => `ascii(${text})` }),
  scalar({
    name: "chr",
    aliases: ["char"],
    parameters: [T.bigint],
    returns: T.string,
    sql: ([code]) => `CASE WHEN ${code} < 0 THEN '' ELSE chr(CAST(${code} & 255 AS INTEGER)) END`,
  }),
];
