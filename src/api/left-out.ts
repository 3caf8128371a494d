/** What PySpark has and Millrace does not. These members exist only at run time, to refuse by name; no type declares them. */
import { unsupported } from "../errors/millrace-error.js";
import { callOrigin } from "../errors/origin.js";
import { DataFrame } from "./data-frame.js";
import { DataFrameReader } from "./reader.js";
import { Session } from "./session.js";
import { DataStreamReader } from "./streaming/stream-reader.js";
import { DataStreamWriter } from "./streaming/stream-writer.js";
import { DataFrameWriter } from "./writer.js";

/** Each member's alternative. A name that ends with `()` is a method, and any other a property. */
const LEFT_OUT: readonly (readonly [owner: string, prototype: object, members: Readonly<Record<string, string>>])[] = [
  [
    "df",
    DataFrame.prototype,
    {
      "observe()": "Compute the metrics with agg(), or for a stream in foreachBatch().",
      rdd: "Use the DataFrame's own map(), flatMap(), filter() and reduce().",
      "writeTo()": "Use write.saveAsTable() or write.insertInto().",
      "mergeInto()": "Join the two tables, and save the result with write.saveAsTable().",
      "withMetadata()": "Columns have no metadata, so keep it beside the DataFrame.",
      "toPandas()": "Use collect(), or write.parquet() for pandas to read.",
    },
  ],
  [
    "write",
    DataFrameWriter.prototype,
    {
      "bucketBy()": "Use partitionBy(), or repartition() by the columns before writing.",
      "sortBy()": "Use sortWithinPartitions() before writing.",
      "orc()": "Use write.parquet().",
    },
  ],
  [
    "read",
    DataFrameReader.prototype,
    {
      "orc()": "Convert the files to Parquet, and use read.parquet().",
    },
  ],
  [
    "spark",
    Session.prototype,
    {
      sparkContext: "Use createDataFrame() or range() for data, and spark.conf for settings.",
      streams: "Keep the query that writeStream.start() gives.",
    },
  ],
  ["readStream", DataStreamReader.prototype, { "table()": "Read the table's folder, as with readStream.parquet()." }],
  [
    "writeStream",
    DataStreamWriter.prototype,
    {
      "toTable()": "Write to a folder, or use CREATE STREAMING TABLE.",
      "foreach()": "Use foreachBatch(), and foreach() on each batch.",
    },
  ],
];

export function refuseLeftOutMembers(): void {
  for (const [owner, prototype, members] of LEFT_OUT) {
    for (const [member, alternative] of Object.entries(members)) {
      const refuse = (): never => {
        throw unsupported(`${owner}.${member}`, alternative).locate(callOrigin());
      };
      const name = member.replace("()", "");
      const access = name === member ? { get: refuse } : { value: refuse, writable: true };
      if (!(name in prototype)) Object.defineProperty(prototype, name, { ...access, configurable: true });
    }
  }
}
