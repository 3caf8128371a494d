import type { DataType } from "../../src/plan/data-type.js";
import { decimalText, MICROS_PER_DAY, type Value } from "../../src/plan/value.js";
import type { Parameter } from "./dialect.js";

const DAYS_IN_400_YEARS = 146_097;

/** A DATE or a time stamp as microseconds since 1970. */
export function microsOf(value: Value, type: DataType): bigint {
  return type.kind === "date" ? BigInt(value as number) * MICROS_PER_DAY : (value as bigint);
}

function temporalText(micros: bigint, withTime: boolean): string {
  const inDay = ((micros % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY;
  const days = Number((micros - inDay) / MICROS_PER_DAY);
  // The calendar repeats, which brings any date into the range of a Date.
  const cycles = Math.floor(days / DAYS_IN_400_YEARS);
  const iso = new Date((days - cycles * DAYS_IN_400_YEARS) * 86_400_000 + Number(inDay / 1000n)).toISOString();
  const year = Number(iso.slice(0, 4)) + cycles * 400;
  const time = withTime ? ` ${iso.slice(11, 23)}${String(inDay % 1000n).padStart(3, "0")}` : "";
  return `${String(year > 0 ? year : 1 - year).padStart(4, "0")}${iso.slice(4, 10)}${time}${year > 0 ? "" : " BC"}`;
}

/** A value that is not null, as the databases read it. A TIMESTAMP is in UTC, and only PostgreSQL has arrays. */
export function valueText(value: Value, type: DataType): string {
  switch (type.kind) {
    case "boolean":
      return value ? "1" : "0";
    case "decimal":
      return decimalText(value as bigint, type.scale);
    case "date":
    case "timestamp":
    case "timestamp_ntz":
      return temporalText(microsOf(value, type), type.kind !== "date");
    case "binary":
      return `\\x${Buffer.from(value as Uint8Array).toString("hex")}`;
    case "array": {
      const element = (item: Value): string => {
        if (item === null) return "NULL";
        const text = valueText(item, type.element);
        return type.element.kind === "array" ? text : `"${text.replace(/["\\]/g, "\\$&")}"`;
      };
      return `{${(value as readonly Value[]).map(element).join(",")}}`;
    }
    default:
      return Object.is(value, -0) ? "-0" : String(value);
  }
}

export function parameterOf(value: Value, type: DataType): Parameter {
  if (value === null) return null;
  if (type.kind === "boolean") return Number(value);
  return type.kind === "binary" ? Buffer.from(value as Uint8Array) : valueText(value, type);
}
