import { MillraceError } from "../../errors/millrace-error.js";
import { floorDivide, formatDate } from "../../plan/calendar.js";
import type { DataType, Field } from "../../plan/data-type.js";
import { geometryOf } from "../../plan/geometry/stored.js";
import { formatCalendarInterval, formatInterval } from "../../plan/interval-format.js";
import type { Settings } from "../../plan/settings.js";
import { decimalText, type Value, type ValueRow } from "../../plan/value.js";
import { dateTimeText } from "./temporal-text.js";

/** A row whose columns the compiler does not know. */
export type Row = Record<string, unknown>;

function orNull<From>(convert: (value: From) => unknown): (value: Value) => unknown {
  return (value) => (value === null ? null : convert(value as From));
}

function exactNumber(value: bigint): number {
  const number = Number(value);
  if (Number.isSafeInteger(number)) return number;
  const advice = "Use Session.create({ bigint: true }) to get every BIGINT as a bigint.";
  throw new MillraceError("BIGINT_OUT_OF_RANGE", `A number cannot hold the BIGINT ${value} exactly. ${advice}`);
}

function dateOf(micros: bigint): Date {
  const date = new Date(Number(floorDivide(micros, 1000n)));
  if (!Number.isNaN(date.getTime())) return date;
  const advice = 'Use Session.create({ timestamps: "string" }).';
  throw new MillraceError("TIMESTAMP_OUT_OF_RANGE", `A Date cannot hold ${dateTimeText(micros)}. ${advice}`);
}

/** Turns Millrace's values of one type into the ones that users see. */
export function toJavaScript(type: DataType, settings: Settings): (value: Value) => unknown {
  switch (type.kind) {
    case "bigint":
      return settings.get("millrace.bigint") === "true" ? (value) => value : orNull(exactNumber);
    case "decimal":
      return orNull((unscaled: bigint) => decimalText(unscaled, type.scale));
    case "geometry":
      return orNull(geometryOf);
    case "date":
      return orNull(formatDate);
    case "timestamp":
      return settings.get("millrace.timestamps") === "string"
        ? orNull((micros: bigint) => `${dateTimeText(micros)}Z`)
        : orNull(dateOf);
    case "timestamp_ntz":
      return orNull(dateTimeText);
    case "yearMonth":
    case "dayTime":
      return orNull((amount: number | bigint) => formatInterval(amount, type));
    case "interval":
      return orNull(formatCalendarInterval);
    case "array": {
      const element = toJavaScript(type.element, settings);
      return orNull((items: ValueRow) => items.map(element));
    }
    case "map": {
      const [toKey, toValue] = [toJavaScript(type.key, settings), toJavaScript(type.value, settings)];
      return orNull((entries: readonly ValueRow[]) => new Map(entries.map(([k, v]) => [toKey(k), toValue(v)])));
    }
    case "struct":
      return orNull(rowToObject(type.fields, settings));
    default:
      return (value) => value;
  }
}

export function rowToArray(fields: readonly Field[], settings: Settings): (row: ValueRow) => unknown[] {
  const converters = fields.map(({ type }) => toJavaScript(type, settings));
  return (row) => converters.map((convert, index) => convert(row[index]));
}

export function rowToObject(fields: readonly Field[], settings: Settings): (row: ValueRow) => Row {
  const names = fields.map(({ name }) => name);
  // Copying a blank row gives every row one shape, and makes a column named `__proto__` a property like any other.
  const blank: Row = Object.fromEntries(names.map((name) => [name, null]));
  if (Object.keys(blank).length < names.length) {
    const repeated = names.find((name, index) => names.indexOf(name) !== index);
    const advice = "Rename one, or use collectArrays() for the columns of a DataFrame.";
    throw new MillraceError("DUPLICATE_COLUMN_NAMES", `A row cannot hold two values named \`${repeated}\`. ${advice}`);
  }
  const converters = fields.map(({ type }) => toJavaScript(type, settings));
  return (row) => {
    const object = { ...blank };
    for (let index = 0; index < names.length; index++) object[names[index]] = converters[index](row[index]);
    return object;
  };
}
