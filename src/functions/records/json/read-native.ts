/** `from_json` in DuckDB, for the records that a pattern made from the schema shows to be well formed. */
import { literalSql } from "../../../dialect/literal.js";
import { stored } from "../../../dialect/numbers.js";
import { quoteString } from "../../../dialect/quote.js";
import { storageType, structSql } from "../../../dialect/storage.js";
import { type DataType, isNested, T, type TypeOf } from "../../../plan/data-type.js";
import { isDatetime } from "../../coercion/kinds.js";
import { filterList, mapList, once } from "../../collections/lists.js";
import type { SqlContext } from "../../definition.js";
import { literalRe2 } from "../../strings/regex/re2.js";
import { matchesSql } from "../../strings/text-sql.js";
import { castableDatetimePattern, readDatetimeSql } from "../field-values.js";
import type { MalformedPolicy } from "../malformed.js";
import type { JsonOptions } from "./options.js";
import { balanced, isCleanSql, isPlainKey, keyPattern, STRING } from "./patterns.js";

interface Reading {
  /** The JSON other than null that is read rightly. Undefined if there is none. */
  readonly pattern: string | undefined;
  /** The type as `json_transform` takes it. */
  readonly structure: string;
  /** Turns what `json_transform` gives into the stored value, if they differ. */
  readonly convert?: (value: string) => string;
}

/** How deep the fields that the schema leaves out may be nested. */
const IGNORED_DEPTH = 3;
const IGNORED_SCALAR = String.raw`${STRING}|[-+.\deE]+|true|false|null`;
const IGNORED_VALUE = String.raw`${IGNORED_SCALAR}|[\[{]${balanced(String.raw`[-+.\deE,:\s]|true|false|null`, IGNORED_DEPTH)}[\]}]`;
/** RE2 needs a state for each character of a key, and is slower than JavaScript once they outgrow its memory. */
const LONGEST_KEYS = 3000;
/** What each struct adds to those states. */
const STRUCT_LENGTH = 60;
/** What each key adds to them if the keys must come in order, since values then share no states. */
const ORDERED_LENGTH = 60;
/** Up to this many keys, comparing each pair is faster than hashing. */
const MOST_KEYS_COMPARED = 24;
/** A double keeps this many digits, and DuckDB reads every fraction as one. */
const EXACT_DIGITS = 15;

const PLAIN_PATTERNS: Partial<Record<DataType["kind"], string>> = {
  boolean: "true|false",
  tinyint: String.raw`-?(?:\d\d?|1[01]\d|12[0-7])`,
  smallint: String.raw`-?(?:[12]?\d{1,4}|3[01]\d{3})`,
  int: String.raw`-?(?:1?\d{1,9}|20\d{8})`,
  bigint: String.raw`-?[1-8]?\d{1,18}`,
  float: String.raw`-?\d{1,15}(?:\.\d+)?`,
  double: String.raw`-?\d{1,18}(?:\.\d+)?(?:[eE][-+]?\d\d?)?`,
  string: String.raw`${STRING}|true|false|0|-?[1-9]\d{0,17}`,
};

/** The rest of any key with no escapes, after its opening quote, other than those given. */
function otherKey(names: readonly string[]): string {
  const initials = [...new Set(names.filter(Boolean).map(([initial]) => initial))];
  const followers = (initial: string): string[] =>
    names.filter((name) => name.startsWith(initial)).map((name) => name.slice(initial.length));
  return `(?:${[
    ...(names.includes("") ? [] : ['"']),
    String.raw`[^${initials.map(literalRe2).join("")}"\\][^"\\]*"`,
    ...initials.map((initial) => literalRe2(initial) + otherKey(followers(initial))),
  ].join("|")})`;
}

function orNull({ pattern }: Reading): string {
  return pattern === undefined ? "null" : `(?:null|${pattern})`;
}

/** A last comma and missing ones are let through, so that the item is written only once. */
function objectOf(member: string): string {
  return String.raw`\{\s*(?:(?:${member})\s*,?\s*)*\}`;
}

/** Here a comma cannot be optional between scalars, or a long number would pass for two short ones. */
function arrayOf(item: string, nested: boolean): string {
  return nested ? String.raw`\[\s*(?:${item}\s*,?\s*)*\]` : String.raw`\[\s*(?:${item}\s*(?:,\s*${item}\s*)*)?\]`;
}

function decimalReading(type: TypeOf<"decimal">): Reading {
  const room = type.precision - type.scale;
  const whole = (most: number): string => (most > 0 ? String.raw`\d{1,${most}}` : "0");
  const fractions = [2, 6, 12].map((digits) => Math.min(digits, type.scale)).filter(Boolean);
  const forms = fractions.map((digits) => String.raw`${whole(Math.min(room, EXACT_DIGITS - digits))}\.\d{1,${digits}}`);
  const pattern = `-?(?:${[whole(Math.min(room, 18)), ...new Set(forms)].join("|")})`;
  return { pattern, structure: '"VARCHAR"', convert: (value) => stored(value, type) };
}

class ReadingPlanner {
  keyLength = 0;
  readonly #options: JsonOptions;
  readonly #context: SqlContext;
  /** Whether a field that does not fit has no effect but to be null. */
  readonly #lenient: boolean;

  constructor(options: JsonOptions, policy: MalformedPolicy, context: SqlContext) {
    this.#options = options;
    this.#context = context;
    this.#lenient = !policy.fails && policy.corruptField < 0;
  }

  of(type: DataType, isField: boolean, skippedField = -1): Reading {
    if (type.kind === "struct") return this.#struct(type, skippedField);
    if (type.kind === "array") return this.#array(type);
    if (type.kind === "map") return this.#map(type);
    if (type.kind === "decimal") return decimalReading(type);
    if (isDatetime(type)) return this.#datetime(type, isField);
    const pattern = PLAIN_PATTERNS[type.kind];
    return pattern ? { pattern, structure: `"${storageType(type)}"` } : onlyNull(type);
  }

  /** A flat record with some of these keys in this order. It has no key twice, and no comma out of place. */
  inOrder(type: DataType, keys: readonly string[], skippedField: number): string | undefined {
    const isUsable = keys.every(isPlainKey) && new Set(keys).size === keys.length;
    if (type.kind !== "struct" || !isUsable || keys.join("").length + ORDERED_LENGTH * keys.length > LONGEST_KEYS)
      return undefined;
    const [first, ...others] = keys.map((key) => {
      const member = type.fields.find(({ name }, index) => name === key && index !== skippedField);
      const value = member && (isNested(member.type) ? "null" : orNull(this.of(member.type, true)));
      return String.raw`\s*${keyPattern(key)}${value ?? `(?:${IGNORED_SCALAR})`}\s*`;
    });
    return String.raw`\{${first}${others.map((member) => `(?:,${member})?`).join("")}\}`;
  }

  #datetime(type: DataType, isField: boolean): Reading {
    const [options, context] = [this.#options, this.#context];
    const castable = castableDatetimePattern(type, options, context);
    if (castable && type.kind === "date") return { pattern: `"${castable}"`, structure: '"DATE"' };
    const structure = '"VARCHAR"';
    if (castable)
      return { pattern: `"${castable}"`, structure, convert: (text) => context.cast(text, T.string, type, "try") };
    if (!isField || !this.#lenient) return onlyNull(type);
    return { pattern: STRING, structure, convert: (text) => readDatetimeSql(text, type, options, context) };
  }

  #array(type: TypeOf<"array">): Reading {
    const element = this.of(type.element, false);
    const { convert } = element;
    return {
      pattern: arrayOf(orNull(element), isNested(type.element)),
      structure: `[${element.structure}]`,
      convert: convert && ((list) => mapList(list, this.#context, (item) => convert(item))),
    };
  }

  #map(type: TypeOf<"map">): Reading {
    const value = isNested(type.value) ? undefined : this.of(type.value, false);
    if (!value || value.convert) return onlyNull(type);
    return { pattern: objectOf(String.raw`${STRING}\s*:\s*${orNull(value)}`), structure: `"${storageType(type)}"` };
  }

  #struct(type: TypeOf<"struct">, skippedField: number): Reading {
    const fields = type.fields.filter((_, index) => index !== skippedField);
    const names = fields.map(({ name }) => name);
    if (names.length === 0 || new Set(names).size < names.length || !names.every(isPlainKey)) return onlyNull(type);
    this.keyLength += names.join("").length + STRUCT_LENGTH;
    const readings = fields.map((member) => this.of(member.type, true));
    // Fields of one type share a pattern, and so its states.
    const values = readings.map(orNull);
    const members = [...new Set(values)].map(
      (value) =>
        `(?:${names
          .filter((_, index) => values[index] === value)
          .map(keyPattern)
          .join("|")})${value}`,
    );
    const ignored = String.raw`"${otherKey(names)}\s*:\s*(?:${IGNORED_VALUE})`;
    const convert = (struct: string): string => {
      const parts = readings.map(({ convert = (same: string): string => same }, index) =>
        convert(`struct_extract_at(${struct}, ${index + 1})`),
      );
      const all = skippedField < 0 ? parts : parts.toSpliced(skippedField, 0, literalSql(null, T.string));
      return `CASE WHEN ${struct} IS NOT NULL THEN ${structSql(all)} END`;
    };
    return {
      pattern: objectOf([...members, ignored].join("|")),
      structure: `{${names.map((name, index) => `"${name}":${readings[index].structure}`)}}`,
      convert,
    };
  }
}

function onlyNull(type: DataType): Reading {
  return { pattern: undefined, structure: '"VARCHAR"', convert: () => literalSql(null, type) };
}

/** The path of each struct in a type, with its number of fields. */
function structPaths(type: DataType, path: string): (readonly [path: string, width: number])[] {
  if (type.kind === "array") return structPaths(type.element, `${path}[*]`);
  if (type.kind !== "struct" || !type.fields.every(({ name }) => isPlainKey(name))) return [];
  return [
    [path, type.fields.length],
    ...type.fields.flatMap((member) => structPaths(member.type, `${path}."${member.name}"`)),
  ];
}

/** Of two equal keys DuckDB takes the first, and Spark the last. A pattern for this would have a state for each set of keys. */
function distinctKeysSql(text: string, type: DataType, context: SqlContext): string {
  const structs = structPaths(type, "$");
  if (structs.length === 0) return "true";
  const paths = structs.map(([path]) => quoteString(path));
  const [plain, wild] = [false, true].map((wanted) => paths.filter((path) => path.includes("[*]") === wanted));
  // DuckDB parses once for a list of paths, but takes a wildcard only alone.
  const lists = [...(plain.length > 0 ? [`[${plain.join(", ")}]`] : []), ...wild].map(
    (each) => `json_keys(${text}, ${each})`,
  );
  const repeats = (keys: string): string => {
    if (structs.some(([, width]) => width > MOST_KEYS_COMPARED)) return `list_unique(${keys}) < len(${keys})`;
    return `len(${filterList(keys, context, (key, position) => `list_position(${keys}, ${key}) < ${position}`)}) > 0`;
  };
  return lists.map((list) => `len(${filterList(list, context, repeats)}) = 0`).join(" AND ");
}

/** A test of a record and the value of one that passes, or undefined if no record could. */
export function nativeJsonReading(
  text: string,
  type: DataType,
  options: JsonOptions,
  policy: MalformedPolicy,
  context: SqlContext,
): { readonly applies: string; readonly value: string } | undefined {
  const planner = new ReadingPlanner(options, policy, context);
  const { pattern, structure, convert } = planner.of(type, false, policy.corruptField);
  if (pattern === undefined || planner.keyLength > LONGEST_KEYS) return undefined;
  const parsed = `json_transform(${text}, ${quoteString(structure)})`;
  const usual = planner.inOrder(type, options.likelyKeys.split("\n"), policy.corruptField);
  const shortcut = usual ? `WHEN ${matchesSql(text, usual)} THEN json_valid(${text}) ` : "";
  return {
    applies: `CASE ${shortcut}WHEN ${isCleanSql(text, String.raw`\s*${pattern}\s*`)} THEN ${distinctKeysSql(text, type, context)} END`,
    value: convert ? once(parsed, context, convert) : parsed,
  };
}
