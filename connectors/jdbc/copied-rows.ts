// A database's rows go to a scratch file as the text of PostgreSQL's COPY, and DuckDB reads and converts them in bulk.

import { createHash } from "node:crypto";
import fs from "node:fs";
import { onDisk } from "../../src/contracts/disk.js";
import type { SqlTools } from "../../src/contracts/file-format.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";
import { type DataType, T, typeSql } from "../../src/plan/data-type.js";

const BUFFER_BYTES = 2 ** 20;
const UNESCAPES = { t: 9, n: 10, r: 13, b: 8, f: 12, v: 11, 0: 0 };

export interface CopiedRows {
  /** A FROM item with the text of each column, as `t0`, `t1`… */
  readonly from: string;
  readonly digest: string;
}

/** `copy` gives each row's line. A line must start with a column that is never empty, since blank lines are skipped. */
export async function copyRows(
  width: number,
  tools: SqlTools,
  copy: (take: (line: Buffer) => void) => Promise<void>,
): Promise<CopiedRows> {
  const path = tools.scratchPath();
  const file = await onDisk(`write ${path}`, () => fs.promises.open(path, "w"));
  const hash = createHash("sha1");
  const buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  let [used, longest, open] = [0, 0, true];
  // Writing at once holds the socket back, so memory stays flat however fast the database is.
  const write = (bytes: Buffer): void => {
    hash.update(bytes);
    try {
      fs.writeFileSync(file.fd, bytes);
    } catch (error) {
      throw new MillraceError("IO_ERROR", `Cannot write ${path}: ${messageOf(error)}.`, { cause: error });
    }
  };
  try {
    await copy((line) => {
      if (!open) return;
      longest = Math.max(longest, line.length);
      if (used + line.length > BUFFER_BYTES) {
        write(buffer.subarray(0, used));
        used = 0;
      }
      if (line.length > BUFFER_BYTES) write(line);
      else used += line.copy(buffer, used);
    });
    write(buffer.subarray(0, used));
  } finally {
    open = false;
    await file.close();
  }
  const names = Array.from({ length: width }, (_, index) => `t${index}`);
  const lineBytes = Math.max(BUFFER_BYTES, 2 * longest);
  const options = [
    `columns = {${names.map((name) => `${name}: 'VARCHAR'`).join(", ")}}`,
    "delim = '\t', quote = '', escape = '', nullstr = '\\N', new_line = '\\n', header = false, auto_detect = false",
    `compression = 'none', hive_partitioning = false, max_line_size = ${lineBytes}, buffer_size = ${4 * lineBytes}`,
  ];
  return { from: `read_csv(${tools.readPath(path)}, ${options.join(", ")})`, digest: hash.digest("hex").slice(0, 16) };
}

function unescaped(text: string): string {
  const piece = Object.entries(UNESCAPES).reduce(
    (sql, [mark, code]) => `replace(${sql}, '\\${mark}', chr(${code}))`,
    "p",
  );
  const pieces = `list_transform(string_split(${text}, '\\\\'), lambda p: ${piece})`;
  return `CASE WHEN contains(${text}, '\\') THEN array_to_string(${pieces}, '\\') ELSE ${text} END`;
}

/** PostgreSQL's infinities become the ends of the usual calendar, as in Spark. */
function temporal(text: string): string {
  const beforeEra = `regexp_replace(${text}, '^(\\S+)(.*) BC$', '\\1 (BC)\\2')`;
  const infinity = `CASE WHEN ${text} = 'infinity' THEN '9999-12-31 23:59:59.999' ELSE '0001-01-01 00:00:00' END`;
  return `CASE WHEN suffix(${text}, 'y') THEN ${infinity} WHEN suffix(${text}, 'BC') THEN ${beforeEra} ELSE ${text} END`;
}

/** SQL for the value of a copied column. `place` names it in the error for a value that the type cannot hold. */
export function copiedValue(copied: string, columnType: DataType, place: string, tools: SqlTools): string {
  const convert = (text: string, type: DataType, depth: number): string => {
    const orRaise = (sql: string): string => {
      const code = type.kind === "decimal" ? "NUMERIC_VALUE_OUT_OF_RANGE.WITHOUT_SUGGESTION" : "CAST_INVALID_INPUT";
      const fault = `, which is not a valid ${typeSql(type)}. Convert the column in a \`query\`.`;
      return `coalesce(${sql}, CASE WHEN ${text} IS NOT NULL THEN ${tools.raise(type, code, `${place} holds `, { sql: text }, fault)} END)`;
    };
    if (type.kind === "string") return text;
    if (type.kind === "binary") return `unhex(substr(${text}, 3))`;
    if (type.kind !== "array")
      return orRaise(
        `TRY_CAST(${/^(date|timestamp)/.test(type.kind) ? temporal(text) : text} AS ${tools.storageType(type)})`,
      );
    const items = `from_json(CASE WHEN json_valid(${text}) THEN ${text} END, '["${tools.storageType(T.string)}"]')`;
    return orRaise(`list_transform(${items}, lambda e${depth}: ${convert(`e${depth}`, type.element, depth + 1)})`);
  };
  const mayHaveEscapes = ["string", "binary", "array"].includes(columnType.kind);
  return convert(mayHaveEscapes ? unescaped(copied) : copied, columnType, 0);
}
