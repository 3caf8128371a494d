/** The arguments that the JSON and CSV functions share: a schema and a map of options. */
import { MillraceError, unsupported } from "../../errors/millrace-error.js";
import { suggest } from "../../errors/suggest.js";
import { asNullable, type DataType, T, typeSql } from "../../plan/data-type.js";
import { typeFromJson } from "../../plan/type-json.js";
import { parseDataType, parseSchema } from "../../sql/parse.js";
import type { Call } from "../definition.js";
import { ANY, constant, optional } from "../parameters.js";
import { remembering } from "../remembering.js";

export const SCHEMA = constant(ANY);
export const OPTIONS = constant(optional(ANY));

/** Spark leaves the schema and the options out of a column's name. */
export function labelOfFirst([first]: readonly string[], { name }: Call): string {
  return `${name}(${first})`;
}

/** The record whose schema is asked for. */
export function sampleOf(call: Call): string {
  const sample = call.constant(0);
  if (typeof sample === "string") return sample;
  throw new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_NULL", `\`${call.name}\` needs a sample record, not NULL.`);
}

function jsonSchema(text: string): DataType | undefined {
  try {
    return typeFromJson(JSON.parse(text));
  } catch {
    return undefined;
  }
}

const parseAnySchema = remembering((text: string): DataType => {
  if (text.trim() === "")
    throw new MillraceError("PARSE_EMPTY_STATEMENT", "The schema is empty. Write one such as 'a INT, b STRING'.");
  try {
    return jsonSchema(text) ?? T.struct(parseSchema(text));
  } catch (asColumns) {
    try {
      return parseDataType(text);
    } catch {
      const unknownType = asColumns instanceof MillraceError && asColumns.code === "UNSUPPORTED_DATATYPE";
      throw unknownType
        ? new MillraceError("PARSE_SYNTAX_ERROR", asColumns.message.replace(/^\[\w+\] /, ""))
        : asColumns;
    }
  }
});

/** The second argument: a list of columns, a type, or a type as JSON. */
export function schemaOf(call: Call): DataType {
  const text = call.constant(1);
  if (typeof text === "string") return asNullable(parseAnySchema(text));
  const message = `The schema of \`${call.name}\` must be a string such as 'a INT', but is \`${call.args[1].label}\`.`;
  throw new MillraceError("INVALID_SCHEMA.NON_STRING_LITERAL", message);
}

function givenOptions(call: Call, index: number): readonly (readonly [string, string | null])[] {
  const type = call.types[index];
  if (!type) return [];
  const advice = `The options of \`${call.name}\` must be a map of strings, such as map('mode', 'FAILFAST'), but are ${typeSql(type)}.`;
  if (type.kind !== "map") throw new MillraceError("INVALID_OPTIONS.NON_MAP_FUNCTION", advice);
  if (type.key.kind !== "string" || type.value.kind !== "string")
    throw new MillraceError("INVALID_OPTIONS.NON_STRING_TYPE", advice);
  return (call.constant(index) ?? []) as [string, string | null][];
}

function flagOf(name: string, text: string): boolean {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  throw new MillraceError(
    "INVALID_OPTION_VALUE",
    `\`${name}\` is ${JSON.stringify(text)}, but it must be true or false.`,
  );
}

/** Options that mean something for files only. Spark ignores them here, so one set can serve both. */
const FOR_FILES = "multiLine lineSep encoding charset compression samplingRatio header inferSchema enforceSchema";

/** The options in an argument, over their defaults. One whose default is a boolean is a flag; any other is text. */
export function optionsOf<Options extends object>(call: Call, index: number, defaults: Options): Options {
  const options: Record<string, unknown> = { ...defaults, locale: "en-US" };
  const names = Object.keys(options);
  for (const [key, text] of givenOptions(call, index)) {
    const name = [...names, ...FOR_FILES.split(" ")].find((known) => known.toLowerCase() === key.toLowerCase());
    if (!name)
      throw new MillraceError("UNKNOWN_OPTION", `\`${call.name}\` has no option \`${key}\`.${suggest(key, names)}`);
    if (text !== null) options[name] = typeof options[name] === "boolean" ? flagOf(name, text) : text;
  }
  if (!/^en(-US)?$/i.test(options.locale as string))
    throw unsupported(`the locale ${options.locale} in \`${call.name}\``);
  return options as Options;
}
