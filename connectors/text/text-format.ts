import type { FileFormat, FileRange, ScanRequest, SqlTools } from "../../src/contracts/file-format.js";
import { type OptionValues, option, readOptions } from "../../src/contracts/options.js";
import { BAD_RECORDS_OPTIONS, type Findings } from "../../src/contracts/scan-findings.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type Field, field, T, typeSql } from "../../src/plan/data-type.js";
import { cleanCopy, runSql, type ScanPart } from "../lines/bulk-reader.js";
import { readFileHead, suitsBulkReader } from "../lines/file-head.js";
import { COMPRESSION_OPTION, compressed } from "../lines/gzip.js";
import { HopefulScan, type PartReader } from "../lines/hopeful-scan.js";
import {
  arePlainLines,
  checkTextFile,
  DECODING_OPTIONS,
  LONGEST_RECORD,
  readLines,
  readText,
  tooLong,
} from "../lines/read-lines.js";
import { LINE_END_OPTION, linesWriter, WHOLE_LINES } from "../lines/whole-lines.js";

const READ_OPTIONS = {
  wholetext: option.flag("Reads each file as one row.", false),
  lineSep: option.text("What ends a line. The default is any of LF, CRLF and CR.", undefined),
  ...DECODING_OPTIONS,
  ...BAD_RECORDS_OPTIONS,
};
const WRITE_OPTIONS = { lineSep: LINE_END_OPTION, compression: COMPRESSION_OPTION };

type ReadOptions = OptionValues<typeof READ_OPTIONS>;

const SCHEMA = [field("value", T.string)];

async function* rowsOf(file: FileRange, options: ReadOptions, findings: Findings): AsyncGenerator<string[][]> {
  if (options.wholetext) {
    let whole = "";
    for await (const text of readText(file, options, { findings })) {
      whole += text;
      if (whole.length > LONGEST_RECORD) throw tooLong(file.path);
    }
    yield [[whole]];
  } else {
    for await (const lines of readLines(file, options, { findings })) yield lines.map(([text]) => [text]);
  }
}

function textReader({ numbered, findings }: ScanRequest, options: ReadOptions, tools: SqlTools): PartReader<ScanPart> {
  const source = (run: readonly ScanPart[]): string => runSql(run, 1, WHOLE_LINES, tools);
  const copy = async (part: ScanPart): Promise<ScanPart> => ({
    ...part,
    copy: await cleanCopy(rowsOf(part.file, options, findings), tools),
  });
  return {
    types: numbered ? [T.string, T.bigint] : [T.string],
    async open(part) {
      const head = await readFileHead(part.file, options.encoding);
      return !options.wholetext && arePlainLines(options) && suitsBulkReader(part.file, head) ? part : copy(part);
    },
    copy,
    layoutOf: () => "",
    select: (run) => `SELECT coalesce(t0, '') AS line${numbered ? ", file_number" : ""} FROM (${source(run)})`,
    judged: (run) => `SELECT file_number, NULL AS reason, false AS needs_copy, t0 AS raw FROM (${source(run)})`,
  };
}

function checkSchema(schema: readonly Field[]): void {
  if (schema.length === 1 && schema[0].type.kind === "string") return;
  const found = schema.map(({ name, type }) => `${name} ${typeSql(type)}`).join(", ");
  throw new MillraceError(
    "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE",
    `The text format has exactly one STRING column, not (${found}).`,
  );
}

export const textFormat: FileFormat = {
  readOptions: READ_OPTIONS,
  writeOptions: WRITE_OPTIONS,
  fixedSchema: SCHEMA,
  checkSchema,
  checkFile: checkTextFile,
  inferSchema: async () => SCHEMA,
  scan(request, tools) {
    const options = readOptions(READ_OPTIONS, request.options);
    return new HopefulScan(textReader(request, options, tools), options, request.findings, tools).start(request.files);
  },
  writer(schema, options, tools) {
    checkSchema(schema);
    const { lineSep, compression } = readOptions(WRITE_OPTIONS, options);
    return compressed(
      linesWriter(".txt", (query) => query, lineSep, tools),
      compression,
    );
  },
};
