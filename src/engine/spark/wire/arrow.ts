// Rows to and from Arrow. The library's own conversions round decimals and times, so values go by Spark's schema.

import * as arrow from "@uwdata/flechette";
import type { DataType, Field } from "../../../plan/data-type.js";
import type { CalendarInterval, Value, ValueRow } from "../../../plan/value.js";
import { notOnCluster } from "../refusals.js";

type Batch = arrow.Batch<Value>;
type Reader = (index: number) => Value;

const EXACT = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };

export function decodeRows(data: Uint8Array, schema: readonly Field[], rowCount: number): ValueRow[] {
  if (schema.length === 0) return Array.from({ length: rowCount }, () => []);
  // The copy aligns the bytes, which the typed arrays over them need.
  const columns = arrow.tableFromIPC(new Uint8Array(data), EXACT).children;
  const rows: ValueRow[] = [];
  for (const [position, { length }] of columns[0].data.entries()) {
    const readers = schema.map(({ type }, index) => reader(columns[index].data[position] as Batch, type));
    for (let row = 0; row < length; row++) rows.push(readers.map((read) => read(row)));
  }
  return rows;
}

function reader(batch: Batch, type: DataType): Reader {
  if (type.kind === "void") return () => null;
  const read = valueReader(batch, type);
  return batch.nullCount === 0 ? read : (index) => (batch.isValid(index) ? read(index) : null);
}

function valueReader(batch: Batch, type: DataType): Reader {
  const start = (index: number): number => Number(batch.offsets[index]);
  const bytes = (): Buffer => Buffer.from(batch.values.buffer, batch.values.byteOffset, batch.values.byteLength);
  const list =
    (item: Reader): Reader =>
    (index) =>
      Array.from({ length: start(index + 1) - start(index) }, (_, offset) => item(start(index) + offset));
  const struct = ({ children }: Batch, types: readonly DataType[]): Reader => {
    const members = types.map((member, index) => reader(children[index], member));
    return (index) => members.map((read) => read(index));
  };
  switch (type.kind) {
    case "string": {
      // The library's decoder would drop a leading U+FEFF.
      const text = bytes();
      return (index) => text.toString("utf8", start(index), start(index + 1));
    }
    case "binary":
      return (index) => (batch.value(index) as Uint8Array).slice();
    case "date":
      return (index) => batch.values[index];
    case "interval": {
      const parts = bytes();
      return (index) => ({
        months: parts.readInt32LE(16 * index),
        days: parts.readInt32LE(16 * index + 4),
        micros: parts.readBigInt64LE(16 * index + 8) / 1000n,
      });
    }
    case "array":
      return list(reader(batch.children[0], type.element));
    case "map":
      return list(struct(batch.children[0], [type.key, type.value]));
    case "struct":
      return struct(
        batch,
        type.fields.map((member) => member.type),
      );
    default:
      return (index) => batch.value(index);
  }
}

/** There must be at least one column. */
export function encodeRows(schema: readonly Field[], rows: readonly ValueRow[]): Uint8Array {
  const columns = schema.map(({ type }, index) =>
    arrow.columnFromArray(
      rows.map((row) => stored(row[index], type)),
      arrowType(type, true),
      EXACT,
    ),
  );
  const table = new arrow.Table({ fields: arrowFields(schema, false) }, columns);
  return arrow.tableToIPC(table, { format: "stream" }) as Uint8Array;
}

function stored(value: Value, type: DataType): unknown {
  if (value === null) return null;
  const items = value as readonly Value[];
  if (type.kind === "array") return items.map((item) => stored(item, type.element));
  if (type.kind === "struct") return type.fields.map((member, index) => stored(items[index], member.type));
  if (type.kind === "map")
    return (value as readonly Value[][]).map(([key, item]) => [stored(key, type.key), stored(item, type.value)]);
  if (type.kind !== "interval") return value;
  const { months, days, micros } = value as CalendarInterval;
  return [months, days, micros * 1000n];
}

/** Fields that share a name are numbered, as Spark numbers them. */
function arrowFields(fields: readonly Field[], raw: boolean): arrow.Field[] {
  return fields.map(({ name, type, nullable }, index) => {
    const namesakes = fields.flatMap((other, position) => (other.name === name ? [position] : []));
    const unique = namesakes.length > 1 ? `${name}_${namesakes.indexOf(index)}` : name;
    return arrow.field(raw ? String(index) : unique, arrowType(type, raw), nullable);
  });
}

/** With `raw`, a type of the same layout whose builder takes our values as they are. */
function arrowType(type: DataType, raw: boolean): arrow.DataType {
  const { MICROSECOND } = arrow.TimeUnit;
  switch (type.kind) {
    case "void":
      return arrow.nullType();
    case "boolean":
      return arrow.bool();
    case "tinyint":
      return arrow.int8();
    case "smallint":
      return arrow.int16();
    case "int":
      return arrow.int32();
    case "bigint":
      return arrow.int64();
    case "float":
      return arrow.float32();
    case "double":
      return arrow.float64();
    case "decimal":
      return arrow.decimal128(type.precision, type.scale);
    case "string":
      return arrow.utf8();
    case "binary":
      return arrow.binary();
    case "geometry":
      throw notOnCluster("A GEOMETRY column of local rows", "Give its WKT as a STRING, and call ST_GeomFromWKT.");
    case "date":
      return raw ? arrow.int32() : arrow.dateDay();
    case "timestamp":
    case "timestamp_ntz":
      return raw ? arrow.int64() : arrow.timestamp(MICROSECOND, type.kind === "timestamp" ? "UTC" : null);
    case "yearMonth":
      return arrow.interval(arrow.IntervalUnit.YEAR_MONTH);
    case "dayTime":
      return arrow.duration(MICROSECOND);
    case "interval":
      return arrow.interval(arrow.IntervalUnit.MONTH_DAY_NANO);
    case "array":
      return arrow.list(arrow.field("element", arrowType(type.element, raw), type.containsNull));
    case "map":
      return arrow.map(
        arrow.field("key", arrowType(type.key, raw), false),
        arrow.field("value", arrowType(type.value, raw), type.valueContainsNull),
      );
    case "struct":
      return arrow.struct(arrowFields(type.fields, raw));
  }
}
