import { Session } from "./api/session.js";
import type { Connectors } from "./contracts/connectors.js";
import { EmbeddedEngine } from "./engine/duckdb/embedded-engine.js";

const connectors: Connectors = {
  formats: {
    csv: async () => (await import("../connectors/csv/csv-format.js")).csvFormat,
    parquet: async () => (await import("../connectors/parquet/parquet-format.js")).parquetFormat,
    text: async () => (await import("../connectors/text/text-format.js")).textFormat,
  },
};

Session.createEngine = (state) => new EmbeddedEngine(state, connectors);

export type {
  Catalog,
  CatalogColumn,
  CatalogDatabase,
  CatalogFunction,
  CatalogTable,
  CreateTableOptions,
} from "./api/catalog.js";
export { Column } from "./api/column.js";
export { DataFrame } from "./api/data-frame.js";
export { functions } from "./api/functions/index.js";
export type { GroupedData } from "./api/grouped-data.js";
export type { DataFrameReader } from "./api/reader.js";
export type { Schema } from "./api/schema.js";
export { Session, type SessionOptions } from "./api/session.js";
export {
  ArrayType,
  BinaryType,
  BooleanType,
  ByteType,
  CalendarIntervalType,
  DataType,
  DateType,
  DayTimeIntervalType,
  DecimalType,
  DoubleType,
  FloatType,
  IntegerType,
  LongType,
  MapType,
  NullType,
  ShortType,
  StringType,
  StructField,
  StructType,
  TimestampNTZType,
  TimestampType,
  YearMonthIntervalType,
} from "./api/types.js";
export type { Row } from "./api/values/to-javascript.js";
export { Window, type WindowSpec } from "./api/window.js";
export type { DataFrameWriter } from "./api/writer.js";
export { MillraceError } from "./errors/millrace-error.js";
