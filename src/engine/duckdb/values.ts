import type * as DuckDB from "@duckdb/node-api";
import { storageType } from "../../dialect/storage.js";
import type { DataType } from "../../plan/data-type.js";
import { GEOMETRY_PARTS } from "../../plan/geometry/stored.js";
import type { CalendarInterval, Value, ValueRow } from "../../plan/value.js";
import { driver } from "./driver.js";

type Convert<From, To> = (value: From) => To;

/** The client's object for `storageType(type)`. */
export function duckType(type: DataType): DuckDB.DuckDBType {
  const duck = driver();
  switch (type.kind) {
    case "geometry":
      return duckType(GEOMETRY_PARTS);
    case "decimal":
      return duck.DECIMAL(type.precision, type.scale);
    case "array":
      return duck.LIST(duckType(type.element));
    case "map":
      return duck.MAP(duckType(type.key), duckType(type.value));
    case "struct": {
      const members = type.fields.length > 0 ? type.fields.map((member) => duckType(member.type)) : [duck.BOOLEAN];
      return duck.STRUCT(Object.fromEntries(members.map((member, index) => [`f${index}`, member])));
    }
    default:
      return duck[storageType(type) as "INTEGER"];
  }
}

function orNull<From, To>(convert: Convert<From, To>): Convert<unknown, To | null> {
  return (value) => (value === null ? null : convert(value as From));
}

function fromDuck(type: DataType): Convert<DuckDB.DuckDBValue, Value> {
  switch (type.kind) {
    case "geometry":
      return fromDuck(GEOMETRY_PARTS);
    case "decimal":
      return orNull(({ value }: DuckDB.DuckDBDecimalValue) => value);
    case "binary":
      return orNull(({ bytes }: DuckDB.DuckDBBlobValue) => new Uint8Array(bytes));
    case "date":
      return orNull(({ days }: DuckDB.DuckDBDateValue) => days);
    case "timestamp":
    case "timestamp_ntz":
      return orNull(({ micros }: DuckDB.DuckDBTimestampValue) => micros);
    case "interval":
      return orNull(({ months, days, micros }: DuckDB.DuckDBIntervalValue) => ({ months, days, micros }));
    case "array": {
      const element = fromDuck(type.element);
      return orNull(({ items }: DuckDB.DuckDBListValue) => items.map(element));
    }
    case "map": {
      const [toKey, toValue] = [fromDuck(type.key), fromDuck(type.value)];
      return orNull(({ entries }: DuckDB.DuckDBMapValue) =>
        entries.map(({ key, value }) => [toKey(key), toValue(value)]),
      );
    }
    case "struct": {
      const members = type.fields.map((member) => fromDuck(member.type));
      return orNull(({ entries }: DuckDB.DuckDBStructValue) =>
        members.map((member, index) => member(entries[`f${index}`])),
      );
    }
    default:
      return (value) => value as Value;
  }
}

export function toDuck(type: DataType): Convert<Value, DuckDB.DuckDBValue> {
  const duck = driver();
  switch (type.kind) {
    case "geometry":
      return toDuck(GEOMETRY_PARTS);
    case "decimal":
      return orNull((unscaled: bigint) => duck.decimalValue(unscaled, type.precision, type.scale));
    case "binary":
      return orNull((bytes: Uint8Array) => duck.blobValue(bytes));
    case "date":
      return orNull((days: number) => duck.dateValue(days));
    case "timestamp":
    case "timestamp_ntz":
      return orNull((micros: bigint) => duck.timestampValue(micros));
    case "interval":
      return orNull(({ months, days, micros }: CalendarInterval) => duck.intervalValue(months, days, micros));
    case "array": {
      const element = toDuck(type.element);
      return orNull((items: ValueRow) => duck.listValue(items.map(element)));
    }
    case "map": {
      const [toKey, toValue] = [toDuck(type.key), toDuck(type.value)];
      return orNull((entries: readonly ValueRow[]) =>
        duck.mapValue(entries.map(([key, value]) => ({ key: toKey(key), value: toValue(value) }))),
      );
    }
    case "struct": {
      const members = type.fields.map((member) => toDuck(member.type));
      return orNull((values: ValueRow) =>
        duck.structValue(
          members.length > 0
            ? Object.fromEntries(members.map((member, index) => [`f${index}`, member(values[index])]))
            : { f0: true },
        ),
      );
    }
    default:
      return (value) => value as DuckDB.DuckDBValue;
  }
}

/** The first `types.length` columns of a chunk, as rows. */
export function chunkRows(chunk: DuckDB.DuckDBDataChunk, types: readonly DataType[]): ValueRow[] {
  const columns = types.map((type, index) => chunk.getColumnValues(index).map(fromDuck(type)));
  return Array.from({ length: chunk.rowCount }, (_, row) => columns.map((column) => column[row]));
}
