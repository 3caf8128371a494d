// The order of sort keys, as a comparison for items in memory and as bytes for those in DuckDB. The two agree.
import { inspect } from "node:util";
import { MillraceError } from "../errors/millrace-error.js";

const RANK = { null: 1, boolean: 2, number: 3, nan: 4, string: 5, date: 6, bytes: 7, array: 8 };

function rankOf(key: unknown): number {
  if (key === null || key === undefined) return RANK.null;
  if (typeof key === "number" || typeof key === "bigint") return Number.isNaN(key) ? RANK.nan : RANK.number;
  if (typeof key === "string") return RANK.string;
  if (typeof key === "boolean") return RANK.boolean;
  if (key instanceof Date) return RANK.date;
  if (key instanceof Uint8Array) return RANK.bytes;
  if (Array.isArray(key)) return RANK.array;
  const message = `${inspect(key, { depth: 0 })} has no order. Sort by a number, a string, a Date, or an array of those.`;
  throw new MillraceError("RDD_KEY_NOT_ORDERABLE", message);
}

/** By code point, as Spark and Python do. JavaScript's own order puts surrogates too early. */
function compareText(first: string, second: string): number {
  const length = Math.min(first.length, second.length);
  for (let index = 0; index < length; index++) {
    if (first.charCodeAt(index) !== second.charCodeAt(index))
      return (first.codePointAt(index) as number) - (second.codePointAt(index) as number);
  }
  return first.length - second.length;
}

export function compareKeys(first: unknown, second: unknown): number {
  const rank = rankOf(first);
  const byKind = rank - rankOf(second);
  if (byKind !== 0) return byKind;
  if (rank === RANK.string) return compareText(first as string, second as string);
  if (rank === RANK.bytes) return Buffer.compare(first as Uint8Array, second as Uint8Array);
  if (rank !== RANK.array)
    return (first as number) < (second as number) ? -1 : (first as number) > (second as number) ? 1 : 0;
  const [left, right] = [first as unknown[], second as unknown[]];
  for (let index = 0; index < Math.min(left.length, right.length); index++) {
    const order = compareKeys(left[index], right[index]);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

function pushDouble(value: number, bytes: number[]): void {
  const bits = Buffer.alloc(8);
  bits.writeDoubleBE(value + 0);
  for (const [index, byte] of bits.entries()) bytes.push(value < 0 ? byte ^ 0xff : index === 0 ? byte ^ 0x80 : byte);
}

function pushKey(key: unknown, bytes: number[]): void {
  const rank = rankOf(key);
  bytes.push(rank);
  if (rank === RANK.array) {
    for (const item of key as unknown[]) pushKey(item, bytes);
    bytes.push(0);
  } else if (rank === RANK.string || rank === RANK.bytes) {
    for (const byte of Buffer.from(key as string)) bytes.push(...(byte === 0 ? [0, 0xff] : [byte]));
    bytes.push(0, 0);
  } else if (rank !== RANK.null && rank !== RANK.nan) {
    const nearest = Number(key);
    pushDouble(nearest, bytes);
    pushDouble(typeof key === "bigint" && Number.isFinite(nearest) ? Number(key - BigInt(nearest)) : 0, bytes);
  }
}

export function keyBytes(key: unknown): Uint8Array {
  const bytes: number[] = [];
  pushKey(key, bytes);
  return Uint8Array.from(bytes);
}
