import { checkStorable, type FileFormat } from "../../src/contracts/file-format.js";
import { option, readOptions } from "../../src/contracts/options.js";
import { BAD_RECORDS_OPTIONS } from "../../src/contracts/scan-findings.js";
import { checkMarks } from "./footers.js";
import { inferParquetSchema } from "./infer-schema.js";
import { scanParquet } from "./scan.js";
import { CODECS, parquetWriter } from "./writer.js";

const READ_OPTIONS = {
  ...BAD_RECORDS_OPTIONS,
  mergeSchema: option.flag(
    "Infers the schema from all the files, not only from the first. The default is the setting `spark.sql.parquet.mergeSchema`.",
    undefined,
  ),
};
const WRITE_OPTIONS = {
  compression: option.choice(
    "The codec. The setting `spark.sql.parquet.compression.codec` changes the default.",
    Object.keys(CODECS) as (keyof typeof CODECS)[],
    "snappy",
  ),
};

export const parquetFormat: FileFormat = {
  readOptions: READ_OPTIONS,
  writeOptions: WRITE_OPTIONS,
  checkSchema: (schema) => checkStorable("Parquet", schema),
  checkFile: checkMarks,
  inferSchema(files, options, tools) {
    const { mergeSchema = tools.settings.get("spark.sql.parquet.mergeSchema") === "true" } = readOptions(
      READ_OPTIONS,
      options,
    );
    return inferParquetSchema(files, mergeSchema, tools);
  },
  scan: scanParquet,
  writer(schema, options, tools) {
    checkStorable("Parquet", schema);
    const { compression } = readOptions(WRITE_OPTIONS, {
      compression: tools.settings.get("spark.sql.parquet.compression.codec"),
      ...options,
    });
    return parquetWriter(schema, compression, tools);
  },
};
