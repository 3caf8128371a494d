// Which declarations each section of docs/options.md shows.
import { CONNECTION_OPTIONS } from "../../connectors/jdbc/options.js";
import { CLIENT_OPTIONS } from "../../connectors/kafka/options.js";
import { S3_SETTINGS } from "../../connectors/s3/s3-settings.js";
import { PAYLOAD_OPTIONS } from "../../connectors/socket/payload.js";
import { LISTING_OPTIONS } from "../../src/engine/duckdb/files/listing.js";
import { PART_OPTIONS, WRITING_OPTIONS } from "../../src/engine/duckdb/files/write-options.js";
import { SETTINGS } from "../../src/engine/settings.js";
import { QUERY_OPTIONS } from "../../src/streaming/query-options.js";

/** The declarations of every connector that is wired in, by names such as "source kafka" and "read csv". */
export async function wiredDeclarations(connectors) {
  const wired = {
    "source files": (await connectors.fileSource()).options,
    "sink files": (await connectors.fileSink()).options,
  };
  for (const [name, load] of Object.entries(connectors.formats)) {
    const { readOptions, writeOptions } = await load();
    Object.assign(wired, { [`read ${name}`]: readOptions, [`write ${name}`]: writeOptions });
  }
  for (const role of ["source", "sink", "batchSource", "batchSink"]) {
    for (const [name, load] of Object.entries(connectors[`${role}s`]))
      wired[`${role} ${name}`] = (await load()).options;
  }
  return wired;
}

function without(declared, shownElsewhere) {
  return Object.fromEntries(Object.entries(declared).filter(([name, entry]) => shownElsewhere[name] !== entry));
}

/** These defaults depend on the machine, and the page must not. */
const MACHINE_DEFAULTS = {
  "millrace.threads": "All cores",
  "millrace.memoryLimit": "Half of the memory",
  "millrace.tempDirectory": "The system's",
};

/** Each is a heading, a sentence or two, the declarations, and any defaults to show in place of theirs. */
export function optionSections(wired) {
  return [
    [
      "Every streaming query",
      "Of `writeStream`, whatever the sink. All but the first [need a watermark](event-time.md#beyond-spark).",
      QUERY_OPTIONS,
    ],
    ["Reading files", "Of a batch read of [files](files.md), beside its format's.", LISTING_OPTIONS],
    ["Writing files", "Of a batch write, beside its format's.", WRITING_OPTIONS],
    ["Streaming from a folder", "Of a stream from a [folder](folders.md), beside its format's.", wired["source files"]],
    [
      "Streaming to a folder",
      "Of a [file sink](streaming.md#file-output), beside its format's. Complete mode always writes one file.",
      { ...wired["sink files"], ...PART_OPTIONS },
    ],
    [
      "Reading CSV",
      "[Messy files](messy-files.md) explains detection, malformed records and files that cannot be read.",
      wired["read csv"],
    ],
    ["Writing CSV", "", wired["write csv"]],
    ["Reading JSON", "The `geojson` format has these too.", wired["read json"]],
    ["Writing JSON", "", wired["write json"]],
    ["Writing GeoJSON", "Those of [JSON](#writing-json), and:", without(wired["write geojson"], wired["write json"])],
    ["Reading Parquet", "", wired["read parquet"]],
    ["Writing Parquet", "", wired["write parquet"]],
    ["Reading text", "", wired["read text"]],
    ["Writing text", "", wired["write text"]],
    [
      "Socket source",
      "The [`socket` format](sockets.md) has these, and those of a [payload](#payloads).",
      without(wired["source socket"], PAYLOAD_OPTIONS),
    ],
    [
      "WebSocket source",
      "Those of the [socket source](#socket-source) and of a [payload](#payloads), and:",
      without(wired["source websocket"], wired["source socket"]),
    ],
    [
      "Payloads",
      "For [CSV or JSON on a socket](sockets.md#payloads). One that does not apply to the payload is refused, and nothing is detected.",
      PAYLOAD_OPTIONS,
    ],
    ["WebSocket sink", "See [the sink](sockets.md#the-websocket-sink).", wired["sink websocket"]],
    ["Kafka client", "Of every read and write of [`kafka`](kafka.md).", CLIENT_OPTIONS],
    [
      "Reading Kafka",
      "Give one of `subscribe`, `subscribePattern` and `assign`.",
      without(wired["source kafka"], CLIENT_OPTIONS),
    ],
    ["Writing Kafka", "", without(wired["sink kafka"], CLIENT_OPTIONS)],
    ["Database connections", "These may stand in a [`jdbc`](jdbc.md) URL, or among the options.", CONNECTION_OPTIONS],
    [
      "Reading and writing a database",
      "As in Spark, reads and writes accept each other's options.",
      without(wired["batchSource jdbc"], CONNECTION_OPTIONS),
    ],
    ["Streaming to a database", "Those above, and:", without(wired["sink jdbc"], wired["batchSource jdbc"])],
    ["Rate source", "Of the [`rate` format](stream-api.md#rate-sources).", wired["source rate"]],
    ["Rate source by batch", "Of the `rate-micro-batch` format.", wired["source rate-micro-batch"]],
    [
      "Observables and iterables",
      "Of [`readStream.from`](stream-api.md#observables-and-iterables-as-input).",
      wired["source feed"],
    ],
    ["Console sink", "The sinks `memory`, `foreach` and `foreachBatch` have no options.", wired["sink console"]],
    [
      "S3",
      "These are settings of the session, each after [a prefix](s3.md#settings) such as `spark.hadoop.fs.s3a.`.",
      S3_SETTINGS,
    ],
    [
      "Session settings",
      "Give them as `Session.create({ config })`, with `spark.conf.set` or with `SET`. An unknown name is an error if it starts with `millrace.`, and is otherwise kept for a [cluster](cluster.md#settings).",
      SETTINGS,
      MACHINE_DEFAULTS,
    ],
  ];
}
