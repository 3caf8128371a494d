import type { FileFormat } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type Field, isNested, typeSql } from "../../src/plan/data-type.js";
import { checkTextFile } from "../lines/read-lines.js";
import { checkCorruptColumn } from "../lines/record-options.js";
import { inferCsvSchema } from "./infer-schema.js";
import { READ_OPTIONS, WRITE_OPTIONS } from "./options.js";
import { scanCsv } from "./scan.js";
import { csvWriter, joinedFields } from "./writer.js";

function checkFlat(schema: readonly Field[]): void {
  const bad = schema.find(({ type }) => isNested(type) || type.kind === "void" || type.kind === "interval");
  if (!bad) return;
  const message = `CSV cannot hold \`${bad.name}\`, which is ${typeSql(bad.type)}. Cast it to STRING, or use JSON or Parquet.`;
  throw new MillraceError("UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE", message);
}

export const csvFormat: FileFormat = {
  readOptions: READ_OPTIONS,
  writeOptions: WRITE_OPTIONS,
  checkSchema(schema, options) {
    checkFlat(schema);
    checkCorruptColumn(schema, readOptions(READ_OPTIONS, options).columnNameOfCorruptRecord);
  },
  checkFile: checkTextFile,
  inferSchema: inferCsvSchema,
  scan: scanCsv,
  joinedFields,
  writer(schema, options, tools) {
    checkFlat(schema);
    return csvWriter(schema, options, tools);
  },
};
