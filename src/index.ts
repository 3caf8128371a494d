import { Session } from "./api/session.js";
import type { Connectors } from "./contracts/connectors.js";
import { EmbeddedEngine } from "./engine/duckdb/embedded-engine.js";

const connectors: Connectors = {
  formats: {},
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
export { DataFrame } from "./api/data-frame.js";
export type { DataFrameReader } from "./api/reader.js";
export { Session, type SessionOptions } from "./api/session.js";
export { StructType } from "./api/types.js";
export type { DataFrameWriter } from "./api/writer.js";
export { MillraceError } from "./errors/millrace-error.js";
