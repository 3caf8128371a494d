import { refuseLeftOutMembers } from "./api/left-out.js";
import { Session } from "./api/session.js";
import type { Connectors } from "./contracts/connectors.js";
import { EmbeddedEngine } from "./engine/duckdb/embedded-engine.js";
import { SparkEngine } from "./engine/spark/spark-engine.js";
import { monitoring, watcherOf } from "./monitor/monitoring.js";

const loadS3: Connectors["objectStores"][string] = async () =>
  (await import("../connectors/s3/s3-store.js")).loadS3Store();

const connectors: Connectors = {
  formats: {
    csv: async () => (await import("../connectors/csv/csv-format.js")).csvFormat,
    geojson: async () => (await import("../connectors/geojson/geojson-format.js")).geoJsonFormat,
    json: async () => (await import("../connectors/json/json-format.js")).jsonFormat,
    parquet: async () => (await import("../connectors/parquet/parquet-format.js")).parquetFormat,
    text: async () => (await import("../connectors/text/text-format.js")).textFormat,
  },
  sources: {
    kafka: async () => (await import("../connectors/kafka/kafka-source.js")).kafkaSource,
    socket: async () => (await import("../connectors/socket/socket-source.js")).socketSource,
    websocket: async () => (await import("../connectors/websocket/websocket-source.js")).webSocketSource,
    feed: async () => (await import("../connectors/feed/feed-source.js")).feedSource,
    rate: async () => (await import("../connectors/rate/rate-source.js")).rateSource,
    "rate-micro-batch": async () =>
      (await import("../connectors/rate/rate-micro-batch-source.js")).rateMicroBatchSource,
  },
  sinks: {
    console: async () => (await import("../connectors/console/console-sink.js")).consoleSink,
    foreach: async () => (await import("../connectors/foreach-batch/foreach-batch-sink.js")).foreachSink,
    foreachbatch: async () => (await import("../connectors/foreach-batch/foreach-batch-sink.js")).foreachBatchSink,
    jdbc: async () => (await import("../connectors/jdbc/jdbc-stream-sink.js")).jdbcStreamSink,
    kafka: async () => (await import("../connectors/kafka/kafka-sink.js")).kafkaSink,
    memory: async () => (await import("../connectors/memory/memory-sink.js")).memorySink,
    websocket: async () => (await import("../connectors/websocket/websocket-sink.js")).webSocketSink,
  },
  batchSources: {
    jdbc: async () => (await import("../connectors/jdbc/jdbc-source.js")).jdbcSource,
    kafka: async () => (await import("../connectors/kafka/kafka-batch-source.js")).kafkaBatchSource,
  },
  batchSinks: {
    jdbc: async () => (await import("../connectors/jdbc/jdbc-batch-sink.js")).jdbcBatchSink,
    kafka: async () => (await import("../connectors/kafka/kafka-sink.js")).kafkaBatchSink,
  },
  objectStores: { s3: loadS3, s3a: loadS3 },
  fileSource: async () => (await import("../connectors/directory/directory-source.js")).directorySource,
  fileSink: async () => (await import("../connectors/file-sink/file-sink.js")).fileSink,
  textSplits: async () => (await import("../connectors/lines/splits.js")).textSplits,
  openCheckpoint: async (folder) => (await import("../checkpoints/level-checkpoint.js")).LevelCheckpoint.open(folder),
  openExistingCheckpoint: async (folder) =>
    (await import("../checkpoints/level-checkpoint.js")).LevelCheckpoint.openExisting(folder),
};

Session.createEngine = (state, remote) =>
  remote
    ? new SparkEngine(remote, state, state.extensions.over(connectors), async (request, query) => {
        const { onReport } = monitoring;
        if (onReport) (await import("./monitor/cluster-watch.js")).watchOnCluster(request, query, onReport);
      })
    : new EmbeddedEngine(
        state,
        state.extensions.over(connectors),
        async (...args) => (await import("./streaming/start-query.js")).startQuery(...args),
        watcherOf(state, async (...args) => (await import("./daemon/history/writer.js")).historyWriter(...args)),
      );

refuseLeftOutMembers();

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
export { Observation } from "./api/observation.js";
export type { RDD } from "./api/rdd/rdd.js";
export type { Accumulator, Broadcast, SparkContext } from "./api/rdd/spark-context.js";
export type { DataFrameReader } from "./api/reader.js";
export type { Schema } from "./api/schema.js";
export { Session, type SessionOptions } from "./api/session.js";
export type { StreamBatch } from "./api/streaming/batch-observable.js";
export type { ForeachWriter } from "./api/streaming/foreach-writer.js";
export type {
  ExpiredTimerInfo,
  ListState,
  MapState,
  StatefulProcessor,
  StatefulProcessorHandle,
  TimerValues,
  ValueState,
} from "./api/streaming/processor/stateful-processor.js";
export type {
  QueryIdleEvent,
  QueryProgressEvent,
  QueryStartedEvent,
  QueryTerminatedEvent,
  StreamingQueryListener,
} from "./api/streaming/query-listener.js";
export type { StreamingQueryManager } from "./api/streaming/query-manager.js";
export type { DataStreamReader } from "./api/streaming/stream-reader.js";
export type { DataStreamWriter } from "./api/streaming/stream-writer.js";
export type { StreamingQuery } from "./api/streaming/streaming-query.js";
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
  GeometryType,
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
export type { RowOf, ValueTypes } from "./api/typing/schemas.js";
export type { UserDefinedFunction } from "./api/udf.js";
export type { Row } from "./api/values/to-javascript.js";
export { Window, type WindowSpec } from "./api/window.js";
export type { DataFrameWriter } from "./api/writer.js";
export type { StreamingQueryProgress, StreamingQueryStatus } from "./engine/running-query.js";
export { MillraceError } from "./errors/millrace-error.js";
export type { Geometry } from "./plan/geometry/shape.js";
