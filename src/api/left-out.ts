/** What PySpark has and Millrace does not. These members exist only at run time, to refuse by name; no type declares them. */
import { unsupported } from "../errors/millrace-error.js";
import { callOrigin } from "../errors/origin.js";
import { DataFrame } from "./data-frame.js";
import { DataFrameReader } from "./reader.js";
import { DataFrameWriter } from "./writer.js";

/** Each member's alternative. */
const LEFT_OUT: readonly (readonly [owner: string, prototype: object, members: Readonly<Record<string, string>>])[] = [
  [
    "df",
    DataFrame.prototype,
    {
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
];

export function refuseLeftOutMembers(): void {
  for (const [owner, prototype, members] of LEFT_OUT) {
    for (const [member, alternative] of Object.entries(members)) {
      const refuse = (): never => {
        throw unsupported(`${owner}.${member}`, alternative).locate(callOrigin());
      };
      const name = member.replace("()", "");
      Object.defineProperty(prototype, name, { value: refuse, writable: true, configurable: true });
    }
  }
}
