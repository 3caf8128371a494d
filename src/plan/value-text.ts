/** Rows of values as one line of JSON each, with nothing lost. A stored format: see docs/stream-api.md. */
import type { CalendarInterval, Value, ValueRow } from "./value.js";

type Tagged =
  | { readonly long: string }
  | { readonly double: string }
  | { readonly bytes: string }
  | { readonly interval: readonly [months: number, days: number, micros: string] };
type Written = null | boolean | number | string | Tagged | readonly Written[];

function written(value: Value): Written {
  if (typeof value === "bigint") return { long: String(value) };
  if (Object.is(value, -0)) return { double: "-0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { double: String(value) };
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(written);
  if (value instanceof Uint8Array) return { bytes: Buffer.from(value).toString("base64") };
  const { months, days, micros } = value as CalendarInterval;
  return { interval: [months, days, String(micros)] };
}

function restored(value: Written): Value {
  if (value === null || typeof value !== "object") return value;
  if ("long" in value) return BigInt(value.long);
  if ("double" in value) return Number(value.double);
  if ("bytes" in value) return new Uint8Array(Buffer.from(value.bytes, "base64"));
  if (!("interval" in value)) return value.map(restored);
  const [months, days, micros] = value.interval;
  return { months, days, micros: BigInt(micros) };
}

export function rowText(row: ValueRow): string {
  return JSON.stringify(written(row));
}

export function parseRowText(text: string): ValueRow {
  return restored(JSON.parse(text)) as ValueRow;
}
