import type { FileFormat, FileRange, FileScan, SqlTools } from "../../src/contracts/file-format.js";
import { type OptionValues, option, readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type Field, field, T, typeSql } from "../../src/plan/data-type.js";
import {
  type BulkDialect,
  bulkSql,
  cleanCopy,
  failingFiles,
  isScanFailure,
  runsOf,
  type ScanPart,
  unionAll,
} from "../lines/bulk-reader.js";
import { ENCODING_OPTION, LONGEST_RECORD, readLines, readText, tooLong } from "../lines/read-lines.js";

const READ_OPTIONS = {
  wholetext: option.flag("Reads each file as one row.", false),
  lineSep: option.text("What ends a line. The default is any of LF, CRLF and CR.", undefined),
  encoding: ENCODING_OPTION,
};
const WRITE_OPTIONS = { lineSep: option.choice("What ends a line.", ["\n", "\r\n"], "\n") };

type ReadOptions = OptionValues<typeof READ_OPTIONS>;

const SCHEMA = [field("value", T.string)];
const WHOLE_LINES: BulkDialect = { separator: "", quote: "", escape: "", header: false, quotedNulls: true };

async function* rowsOf(file: FileRange, options: ReadOptions): AsyncGenerator<string[][]> {
  if (options.wholetext) {
    let whole = "";
    for await (const text of readText(file, options.encoding)) {
      whole += text;
      if (whole.length > LONGEST_RECORD) throw tooLong(file.path);
    }
    yield [[whole]];
  } else {
    for await (const lines of readLines(file, options)) yield lines.map(([text]) => [text]);
  }
}

async function scanWithCopies(
  parts: readonly ScanPart[],
  toCopy: readonly ScanPart[],
  options: ReadOptions,
  tools: SqlTools,
): Promise<FileScan> {
  const copied = new Map<ScanPart, ScanPart>();
  for (const part of toCopy)
    copied.set(part, { file: part.file, copy: await cleanCopy(rowsOf(part.file, options), 1, tools) });
  const current = parts.map((part) => copied.get(part) ?? part);
  const from = (run: readonly ScanPart[]): string =>
    run[0].copy ??
    bulkSql(
      run.map(({ file }) => file.path),
      1,
      WHOLE_LINES,
      tools,
    );
  return {
    sql: unionAll(runsOf(current).map((run) => `SELECT coalesce(t0, '') FROM ${from(run)}`)),
    malformedRows: 0,
    async recover(error) {
      const inPlace = current.filter(({ copy }) => !copy);
      if (inPlace.length === 0 || !isScanFailure(error)) return undefined;
      const failing = await failingFiles(inPlace, (run) => tools.query(`SELECT count(t0) FROM ${from(run)}`, []));
      return failing.length > 0 ? scanWithCopies(current, failing, options, tools) : undefined;
    },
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
  inferSchema: async () => SCHEMA,
  scan(request, tools) {
    const options = readOptions(READ_OPTIONS, request.options);
    const parts = request.files.map((file) => ({ file }));
    const plain = !options.wholetext && options.lineSep === undefined && options.encoding === "utf-8";
    return scanWithCopies(
      parts,
      parts.filter(({ file }) => !plain || !file.whole),
      options,
      tools,
    );
  },
  writer(schema, options, tools) {
    checkSchema(schema);
    const { lineSep } = readOptions(WRITE_OPTIONS, options);
    return {
      extension: ".txt",
      select: (query) => query,
      copyOptions: `FORMAT csv, HEADER false, QUOTE '', ESCAPE '', NEW_LINE ${tools.text(lineSep)}`,
    };
  },
};
