import { MillraceError } from "../../errors/millrace-error.js";
import { dayOfMicros } from "../../plan/calendar.js";
import { type DataType, type Field, type TypeOf, typeSql } from "../../plan/data-type.js";
import { checkedGeoJson } from "../../plan/geometry/geojson.js";
import { blaming } from "../../plan/geometry/shape.js";
import { storedOf } from "../../plan/geometry/stored.js";
import { parseWkt } from "../../plan/geometry/wkt.js";
import type { Settings } from "../../plan/settings.js";
import type { Value, ValueRow } from "../../plan/value.js";
import { parseCalendarInterval, parseDayTime, parseYearMonth } from "../../sql/interval-text.js";
import { shown } from "../arguments.js";
import { parseDate, parseDateTime } from "./temporal-text.js";

type Convert = (value: unknown) => Value;
/** What a type takes, in words, and a conversion that gives undefined for anything else. */
type Rule = readonly [wanted: string, convert: (value: unknown) => Value | undefined];
type Zone = Pick<Settings, "timeZone">;

const BITS = { tinyint: 8, smallint: 16, int: 32 } as const;

/** Turns users' values into Millrace's values of one type. `place` names the value in errors, as in "Column `a`". */
export function fromJavaScript(type: DataType, nullable: boolean, place: string, zone: Zone): Convert {
  const [wanted, convert] = ruleFor(type, place, zone);
  return (value) => {
    if (value === null || value === undefined) {
      if (nullable) return null;
      throw new MillraceError("FIELD_NOT_NULLABLE", `${place} is not nullable, but got ${value}.`);
    }
    const converted = convert(value);
    if (converted !== undefined) return converted;
    const message = `${place} is ${typeSql(type)}, which takes ${wanted}, but got ${shown(value)}.`;
    throw new MillraceError("FIELD_DATA_TYPE_UNACCEPTABLE", message);
  };
}

function fromText(convert: (text: string) => Value | undefined): Rule[1] {
  return (value) => (typeof value === "string" ? convert(value) : undefined);
}

function ruleFor(type: DataType, place: string, zone: Zone): Rule {
  switch (type.kind) {
    case "void":
      return ["only null", () => undefined];
    case "boolean":
      return ["a boolean", (value) => (typeof value === "boolean" ? value : undefined)];
    case "tinyint":
    case "smallint":
    case "int": {
      const limit = 2 ** (BITS[type.kind] - 1);
      const convert = (value: unknown): number | undefined => {
        const number = numberOf(value) ?? Number.NaN;
        return Number.isInteger(number) && number >= -limit && number < limit ? number | 0 : undefined;
      };
      return [`a whole number from ${-limit} to ${limit - 1}`, convert];
    }
    case "bigint":
      return ["a safe integer or a bigint of 64 bits", longOf];
    case "float":
      return ["a number", (value) => (typeof value === "number" ? Math.fround(value) : undefined)];
    case "double":
      return ["a number", numberOf];
    case "decimal":
      return [
        `a number or its text, with at most ${type.precision - type.scale} digits before the point`,
        (value) => decimalOf(value, type),
      ];
    case "string":
      return ["a string", fromText((text) => text)];
    case "binary":
      return ["a Uint8Array", (value) => (value instanceof Uint8Array ? new Uint8Array(value) : undefined)];
    case "geometry":
      return ["a GeoJSON geometry object, or WKT", storedGeometry];
    case "date":
      return ['text such as "2024-01-31", or a Date', daysOf];
    case "timestamp":
      return ['a Date, or text with an offset such as "2024-01-31T12:00:00Z"', (value) => instantOf(value, zone)];
    case "timestamp_ntz":
      return ['text with no offset such as "2024-01-31T12:00:00"', fromText(localTimeOf)];
    case "yearMonth":
      return ["an interval's text", fromText((text) => parseYearMonth(text, type))];
    case "dayTime":
      return ["an interval's text", fromText((text) => parseDayTime(text, type))];
    case "interval":
      return ["an interval's text", fromText(parseCalendarInterval)];
    case "array": {
      const element = fromJavaScript(type.element, type.containsNull, `${place}, in an element,`, zone);
      return ["an array", (value) => (Array.isArray(value) ? Array.from(value, element) : undefined)];
    }
    case "map": {
      const key = fromJavaScript(type.key, false, `${place}, in a key,`, zone);
      const item = fromJavaScript(type.value, type.valueContainsNull, `${place}, in a value,`, zone);
      const entriesOf = (value: unknown): [unknown, unknown][] | undefined =>
        value instanceof Map ? [...value] : isRecord(value) ? Object.entries(value) : undefined;
      return ["a Map or an object", (value) => entriesOf(value)?.map(([k, v]) => [key(k), item(v)])];
    }
    case "struct":
      return rowRule(type.fields, (name) => `${place}, in the field \`${name}\`,`, zone);
  }
}

/** An object of named values: a plain one, or an instance of a user's class. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** A row is an array in the fields' order, or an object. An object may lack fields, but not all of them. */
export function rowRule(fields: readonly Field[], placeOf: (name: string) => string, zone: Zone): Rule {
  const members = fields.map(({ name, type, nullable }) => fromJavaScript(type, nullable, placeOf(name), zone));
  const names = fields.map(({ name }) => name);
  const has = (row: object, name: string): boolean =>
    Object.hasOwn(row, name) || (name in row && !(name in Object.prototype));
  const convert = (row: unknown): ValueRow | undefined => {
    if (Array.isArray(row))
      return row.length === names.length ? members.map((member, at) => member(row[at])) : undefined;
    if (!isRecord(row) || (!names.some((name) => has(row, name)) && Object.keys(row).length > 0)) return undefined;
    return members.map((member, at) => member(has(row, names[at]) ? row[names[at]] : null));
  };
  return [`an object with the fields ${names.join(", ")}, or an array of ${names.length} values`, convert];
}

function storedGeometry(value: unknown): Value | undefined {
  if (typeof value === "string") return storedOf(parseWkt(value));
  return isRecord(value)
    ? storedOf(
        blaming(
          "GeoJSON",
          () => shown(value),
          () => checkedGeoJson(value),
        ),
      )
    : undefined;
}

function numberOf(value: unknown): number | undefined {
  return typeof value === "number" || typeof value === "bigint" ? Number(value) : undefined;
}

export function longOf(value: unknown): bigint | undefined {
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? value : undefined;
  return Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
}

/** Rounds half up to the type's scale, as Spark does. */
function decimalOf(value: unknown, { precision, scale }: TypeOf<"decimal">): bigint | undefined {
  const text = typeof value === "string" || numberOf(value) !== undefined ? String(value) : "";
  const match = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction, exponent = "0"] = match;
  const shift = scale + Number(exponent) - fraction.length;
  const power = 10n ** BigInt(Math.abs(shift));
  const digits = BigInt(whole + fraction);
  const unscaled = shift >= 0 ? digits * power : (digits + power / 2n) / power;
  if (unscaled >= 10n ** BigInt(precision)) return undefined;
  return sign === "-" ? -unscaled : unscaled;
}

function microsOf(value: unknown): bigint | undefined {
  return value instanceof Date && !Number.isNaN(value.getTime()) ? BigInt(value.getTime()) * 1000n : undefined;
}

/** A `Date` gives its day in UTC, which is what `new Date("2024-01-31")` means. */
function daysOf(value: unknown): number | undefined {
  if (typeof value === "string") return parseDate(value);
  const micros = microsOf(value);
  return micros === undefined ? undefined : dayOfMicros(micros);
}

function instantOf(value: unknown, { timeZone }: Zone): bigint | undefined {
  if (typeof value !== "string") return microsOf(value);
  const parsed = parseDateTime(value);
  const offset = parsed?.offset ?? (timeZone === "UTC" ? 0n : undefined);
  return parsed && offset !== undefined ? longOf(parsed.local - offset) : undefined;
}

function localTimeOf(text: string): bigint | undefined {
  const parsed = parseDateTime(text);
  return parsed?.offset === undefined ? longOf(parsed?.local) : undefined;
}
