/** `from_json` in JavaScript, for any text at all. */

import { MillraceError } from "../../../errors/millrace-error.js";
import { MICROS_PER_SECOND } from "../../../plan/calendar.js";
import { type DataType, isNested, type TypeOf } from "../../../plan/data-type.js";
import { parseGeoJson } from "../../../plan/geometry/geojson.js";
import { storedOf } from "../../../plan/geometry/stored.js";
import { isBlankJson, type Json, jsonOfKind, parseJson } from "../../../plan/json-text.js";
import type { Value } from "../../../plan/value.js";
import { parseCalendarInterval, parseDayTime, parseYearMonth } from "../../../sql/interval-text.js";
import { isStorable } from "../../datetime/calendar.js";
import type { Call } from "../../definition.js";
import { nullUnless } from "../../scripted.js";
import { wellFormed } from "../../strings/text-script.js";
import { datetimeReader, readDecimal } from "../field-values.js";
import { MALFORMED_ADVICE, MALFORMED_RECORD, type MalformedPolicy } from "../malformed.js";
import type { JsonOptions } from "./options.js";
import { doubleOf, printJson, textOfJson } from "./print.js";

/** Gives undefined for a value that does not fit. */
type Read<From> = (from: From) => Value | undefined;

/** A plain type reads some of the kinds of JSON value, each from its text. */
type PlainReaders = Partial<Record<"string" | "integer" | "real", Read<string>>>;

const BASE64 = /^(?:[\0- ]*[A-Za-z\d+/]{4})*[\0- ]*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?[\0- ]*$/;

function within(least: number, most: number): (text: string) => number | undefined {
  return (text) => (Number(text) >= least && Number(text) <= most ? Number(text) | 0 : undefined);
}

const readInt = within(-(2 ** 31), 2 ** 31 - 1);

function readBigint(text: string): bigint | undefined {
  return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : undefined;
}

function intervalReaders(parse: Read<string>): PlainReaders {
  return { string: (text) => nullUnless(false, () => parse(text)) ?? undefined };
}

function floatReaders(round: (value: number) => number, options: JsonOptions): PlainReaders {
  const isWord = (text: string): boolean =>
    options.allowNonNumericNumbers && /^(NaN|[+-]?Infinity|[+-]INF)$/.test(text);
  return {
    integer: (text) => round(Number(text) + 0),
    real: (text) => round(doubleOf(text)),
    string: (text) => (isWord(text) ? doubleOf(text) : undefined),
  };
}

function plainReaders(type: DataType, options: JsonOptions, call: Call): PlainReaders {
  switch (type.kind) {
    case "tinyint":
      // Spark's parser also takes the unsigned bytes.
      return { integer: (text) => (within(-128, 255)(text) === undefined ? undefined : (Number(text) << 24) >> 24) };
    case "smallint":
      return { integer: within(-(2 ** 15), 2 ** 15 - 1) };
    case "int":
      return { integer: readInt };
    case "bigint":
      return { integer: readBigint };
    case "float":
      return floatReaders(Math.fround, options);
    case "double":
      return floatReaders(Number, options);
    case "decimal": {
      const read: Read<string> = (text) => readDecimal(text, type);
      return { integer: read, real: read, string: read };
    }
    case "binary":
      return { string: (text) => (BASE64.test(text) ? Buffer.from(text, "base64") : undefined) };
    case "date": {
      const read = datetimeReader(type, options, call);
      const asDays: Read<string> = (text) =>
        options.dateFormat === undefined && /^[+-]?\d+$/.test(text) ? readInt(text) : undefined;
      return { string: (text) => read(text) ?? asDays(text) };
    }
    case "timestamp": {
      const integer: Read<string> = (text) => {
        const seconds = readBigint(text);
        return seconds === undefined ? undefined : [BigInt.asIntN(64, seconds * MICROS_PER_SECOND)].find(isStorable);
      };
      return { string: datetimeReader(type, options, call), integer };
    }
    case "timestamp_ntz":
      return { string: datetimeReader(type, options, call) };
    case "yearMonth":
      return intervalReaders((text) => parseYearMonth(text, type));
    case "dayTime":
      return intervalReaders((text) => parseDayTime(text, type));
    case "interval":
      return intervalReaders(parseCalendarInterval);
    default:
      return {};
  }
}

/** A value that does not fit spoils the arrays and maps around it, up to the nearest struct, where it leaves a null. */
class RecordReader {
  readonly #options: JsonOptions;
  readonly #call: Call;
  /** Whether a struct of the current record has been left with such a null. */
  incomplete = false;

  constructor(options: JsonOptions, call: Call) {
    this.#options = options;
    this.#call = call;
  }

  of(type: DataType, skippedField = -1): Read<Json> {
    const read = isNested(type) ? this.#nested(type, skippedField) : this.#plain(type);
    return (json) => (json === null ? null : read(json));
  }

  #plain(type: DataType): Read<NonNullable<Json>> {
    if (type.kind === "string")
      return (json) => (this.#options.exactStringParsing && typeof json === "object" ? json.text : textOfJson(json));
    if (type.kind === "boolean") return (json) => (typeof json === "boolean" ? json : undefined);
    if (type.kind === "geometry")
      return (json) => nullUnless(false, () => storedOf(parseGeoJson(printJson(json)))) ?? undefined;
    const readers = plainReaders(type, this.#options, this.#call);
    return (json) => {
      if (typeof json === "string") return readers.string?.(json);
      return typeof json === "object" && (json.kind === "integer" || json.kind === "real")
        ? readers[json.kind]?.(json.text)
        : undefined;
    };
  }

  #nested(type: TypeOf<"array" | "map" | "struct">, skippedField: number): Read<Json> {
    if (type.kind === "struct") return this.#struct(type, skippedField);
    const read = this.of(type.kind === "array" ? type.element : type.value);
    if (type.kind === "array") {
      return (json) => {
        const items = jsonOfKind(json, "array")?.items.map(read);
        return items?.includes(undefined) ? undefined : (items as Value[] | undefined);
      };
    }
    return (json) => {
      const entries = jsonOfKind(json, "object")?.entries.map(([key, value]) => [wellFormed(key), read(value)]);
      return entries?.some(([, value]) => value === undefined) ? undefined : (entries as Value[] | undefined);
    };
  }

  #struct({ fields }: TypeOf<"struct">, skippedField: number): Read<Json> {
    const positions = new Map(
      fields.flatMap(({ name }, index) => (index === skippedField ? [] : [[name, index] as const])),
    );
    const readers = fields.map((member) => this.of(member.type));
    return (json) => {
      const object = jsonOfKind(json, "object");
      if (!object) return undefined;
      const row = fields.map((): Value => null);
      for (const [key, member] of object.entries) {
        const index = positions.get(key);
        if (index === undefined) continue;
        const value = readers[index](member);
        if (value === undefined) this.incomplete = true;
        else row[index] = value;
      }
      return row;
    };
  }
}

export function carefulJsonReader(
  type: DataType,
  options: JsonOptions,
  policy: MalformedPolicy,
  call: Call,
): (text: string) => Value {
  const reader = new RecordReader(options, call);
  const read = reader.of(type, policy.corruptField);
  const takesLoneObject = type.kind === "array" && type.element.kind === "struct";
  return (text) => {
    const json = parseJson(text, options);
    if (json === undefined && isBlankJson(text, options)) return null;
    reader.incomplete = false;
    const root: Json | undefined =
      takesLoneObject && jsonOfKind(json, "object") ? { kind: "array", items: [json as Json], text } : json;
    const value = root === undefined || root === null ? undefined : read(root);
    if (value !== undefined && !reader.incomplete) return value;
    if (policy.fails) throw new MillraceError(MALFORMED_RECORD, MALFORMED_ADVICE + text);
    if (type.kind !== "struct") return value ?? null;
    return type.fields.map((_, index) =>
      index === policy.corruptField ? text : ((value as Value[] | undefined)?.[index] ?? null),
    );
  };
}
