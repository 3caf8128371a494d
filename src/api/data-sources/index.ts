// The package's `millrace/connector`.
export type { Json } from "../../contracts/checkpoint.js";
export type {
  DataSource,
  DataSourceOptions,
  DataSourceStreamReader,
  DataSourceStreamWriter,
  StreamReaderContext,
  StreamWriterContext,
} from "./data-source.js";
