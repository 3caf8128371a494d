import { type FileFormat, type FileRange, type SqlTools, wrapScan } from "../../src/contracts/file-format.js";
import { type OptionValues, option, readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type Field, field, T, typeSql } from "../../src/plan/data-type.js";
import { COMPRESSION_OPTION, compressed } from "../lines/gzip.js";
import {
  checkTextFile,
  ENCODING_OPTION,
  LONGEST_RECORD,
  readLines,
  readText,
  tooLong,
  warnOfEncoding,
} from "../lines/read-lines.js";
import { LINE_END_OPTION, linesWriter, scanLines } from "../lines/whole-lines.js";

const READ_OPTIONS = {
  wholetext: option.flag("Reads each file as one row.", false),
  lineSep: option.text("What ends a line. The default is any of LF, CRLF and CR.", undefined),
  encoding: ENCODING_OPTION,
};
const WRITE_OPTIONS = { lineSep: LINE_END_OPTION, compression: COMPRESSION_OPTION };

type ReadOptions = OptionValues<typeof READ_OPTIONS>;

const SCHEMA = [field("value", T.string)];

async function* rowsOf(file: FileRange, options: ReadOptions, { log }: SqlTools): AsyncGenerator<string[][]> {
  const onInvalid = (): void => warnOfEncoding(file, options.encoding, log);
  if (options.wholetext) {
    let whole = "";
    for await (const text of readText(file, options.encoding, onInvalid)) {
      whole += text;
      if (whole.length > LONGEST_RECORD) throw tooLong(file.path);
    }
    yield [[whole]];
  } else {
    for await (const lines of readLines(file, options, onInvalid)) yield lines.map(([text]) => [text]);
  }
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
  async scan(request, tools) {
    const options = readOptions(READ_OPTIONS, request.options);
    const plain = !options.wholetext && options.lineSep === undefined && options.encoding === "utf-8";
    const scan = await scanLines(request.files, { plain, rowsOf: (file) => rowsOf(file, options, tools) }, tools);
    return request.numbered ? scan : wrapScan(scan, (lines) => `SELECT line FROM (${lines})`);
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
