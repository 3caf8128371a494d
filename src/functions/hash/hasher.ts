import type { DataType } from "../../plan/data-type.js";
import { GEOMETRY_PARTS } from "../../plan/geometry/stored.js";
import type { CalendarInterval, Value } from "../../plan/value.js";

/** A hash function. Each step takes the hash so far as its seed. */
export interface Hasher<Hash> {
  int(value: number, seed: Hash): Hash;
  long(value: bigint, seed: Hash): Hash;
  bytes(value: Buffer, seed: Hash): Hash;
}

const scratch = new DataView(new ArrayBuffer(8));

/** Java's bytes for a big integer: the fewest that hold it in two's complement, highest first. */
function integerBytes(value: bigint): Buffer {
  const length = ((value < 0n ? ~value : value).toString(2).length >> 3) + 1;
  const hex = BigInt.asUintN(8 * length, value).toString(16);
  return Buffer.from(hex.padStart(2 * length, "0"), "hex");
}

/** Feeds a value to a hash as Spark does. A null leaves the hash as it is. */
export function hashValue<Hash>(hasher: Hasher<Hash>, value: Value, type: DataType, seed: Hash): Hash {
  if (value === null) return seed;
  const items = value as readonly Value[];
  switch (type.kind) {
    case "string":
      return hasher.bytes(Buffer.from(value as string), seed);
    case "binary":
      return hasher.bytes(Buffer.from(value as Uint8Array), seed);
    case "geometry":
      return hashValue(hasher, value, GEOMETRY_PARTS, seed);
    case "float":
      // Adding zero turns -0.0 into 0.0, and every NaN hashes as Java's one NaN.
      scratch.setFloat32(0, (value as number) + 0);
      return hasher.int(Number.isNaN(value) ? 0x7fc00000 : scratch.getInt32(0), seed);
    case "double":
      scratch.setFloat64(0, (value as number) + 0);
      return hasher.long(Number.isNaN(value) ? 0x7ff8000000000000n : scratch.getBigInt64(0), seed);
    case "decimal":
      return type.precision <= 18
        ? hasher.long(value as bigint, seed)
        : hasher.bytes(integerBytes(value as bigint), seed);
    case "interval": {
      const { months, days, micros } = value as CalendarInterval;
      return hasher.int(months, hasher.int(days, hasher.long(micros, seed)));
    }
    case "array":
      return items.reduce<Hash>((hash, item) => hashValue(hasher, item, type.element, hash), seed);
    case "struct":
      return items.reduce<Hash>((hash, item, index) => hashValue(hasher, item, type.fields[index].type, hash), seed);
    default:
      return typeof value === "bigint" ? hasher.long(value, seed) : hasher.int(Number(value), seed);
  }
}
