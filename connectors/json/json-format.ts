import { checkStorable, type FileFormat } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { T } from "../../src/plan/data-type.js";
import { compressed } from "../lines/gzip.js";
import { checkTextFile } from "../lines/read-lines.js";
import { checkCorruptColumn } from "../lines/record-options.js";
import { linesWriter } from "../lines/whole-lines.js";
import { inferJsonSchema } from "./infer-schema.js";
import { optionsArgument, READ_OPTIONS, TEXT_OPTIONS, WRITE_OPTIONS } from "./options.js";
import { scanJson } from "./scan.js";

export const jsonFormat: FileFormat = {
  readOptions: READ_OPTIONS,
  writeOptions: WRITE_OPTIONS,
  checkSchema(schema, options) {
    checkStorable("JSON", schema);
    checkCorruptColumn(schema, readOptions(READ_OPTIONS, options).columnNameOfCorruptRecord);
  },
  checkFile: checkTextFile,
  inferSchema: (files, options, tools) => inferJsonSchema(files, readOptions(READ_OPTIONS, options), tools),
  scan: scanJson,
  writer(schema, given, tools) {
    checkStorable("JSON", schema);
    const options = readOptions(WRITE_OPTIONS, given);
    const text = tools.apply("to_json", ["t.record", T.struct(schema)], optionsArgument(TEXT_OPTIONS, options));
    const record = `struct_pack(${schema.map((_, index) => `f${index} := o${index}`).join(", ")})`;
    const select = (query: string): string => `SELECT ${text} FROM (SELECT ${record} AS record FROM (${query})) AS t`;
    return compressed(linesWriter(".json", select, options.lineSep, tools), options.compression);
  },
};
