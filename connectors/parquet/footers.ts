import { readRange } from "../../src/contracts/disk.js";
import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import type { Findings } from "../../src/contracts/scan-findings.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type Field, T } from "../../src/plan/data-type.js";
import { typeFromJson } from "../../src/plan/type-json.js";
import { unreadable, versionOf } from "../lines/read-bytes.js";
import { parseStoredType, type StoredField } from "./stored-types.js";

/** Where Spark keeps a file's exact schema, which Parquet's own types cannot always express. */
export const SPARK_SCHEMA_KEY = "org.apache.spark.sql.parquet.row.metadata";

/** A file's columns. Files with the same columns share one object. */
export type Layout = readonly StoredField[];

const MARK = "PAR1";
const MOST_REMEMBERED = 20_000;
/** By the version of a file, so that a query which is run again opens no footer. */
const layoutsByVersion = new Map<string, Layout>();
const layoutsByShape = new Map<string, Layout>();

export function pathList(files: readonly FileRange[], tools: SqlTools): string {
  return `[${files.map(({ path }) => tools.readPath(path)).join(", ")}]`;
}

/** Undefined for a file that is set aside. */
export async function layoutsOf(
  files: readonly FileRange[],
  findings: Findings,
  tools: SqlTools,
): Promise<(Layout | undefined)[]> {
  if (layoutsByVersion.size > MOST_REMEMBERED) for (const memory of [layoutsByVersion, layoutsByShape]) memory.clear();
  const versions = await Promise.all(files.map(versionOf));
  const layouts = versions.map((version) => layoutsByVersion.get(version));
  const shapes = await shapesOf(
    files.filter(({ start }, index) => start === 0 && !layouts[index]),
    findings,
    tools,
  );
  const all: (Layout | undefined)[] = [];
  for (const [index, file] of files.entries()) {
    const shape = shapes.get(file.path);
    const refuse = (error: unknown): undefined => findings.putAside(file.path, blamed(file.path, error));
    // Bytes that were added to a Parquet file are not one.
    const layout =
      file.start > 0
        ? refuse(notParquet(file.path))
        : (layouts[index] ?? (shape === undefined ? undefined : await layoutOf(file, shape, tools).catch(refuse)));
    if (layout) layoutsByVersion.set(versions[index], layout);
    all.push(layout);
  }
  return all;
}

/** By path, a digest that is the same for files with the same Parquet schema. */
async function shapesOf(
  files: readonly FileRange[],
  findings: Findings,
  tools: SqlTools,
): Promise<Map<string, string>> {
  if (files.length === 0) return new Map();
  const node = "(column_id, name, type, repetition_type, num_children, converted_type, duckdb_type)";
  const digest = `CAST(bit_xor(md5_number(CAST(${node} AS VARCHAR))) AS VARCHAR)`;
  const sql = `SELECT file_name, ${digest} FROM parquet_schema(${pathList(files, tools)}) GROUP BY file_name`;
  try {
    return new Map((await tools.query(sql, [T.string, T.string])) as [string, string][]);
  } catch (error) {
    if (!isDamage(error)) throw error;
    if (files.length === 1) {
      await versionOf(files[0]);
      findings.putAside(files[0].path, blamed(files[0].path, error));
      return new Map();
    }
    const half = files.length >> 1;
    return new Map([
      ...(await shapesOf(files.slice(0, half), findings, tools)),
      ...(await shapesOf(files.slice(half), findings, tools)),
    ]);
  }
}

async function layoutOf(file: FileRange, digest: string, tools: SqlTools): Promise<Layout> {
  const known = layoutsByShape.get(digest);
  if (known) return known;
  const rows = await tools.query(`DESCRIBE FROM read_parquet(${pathList([file], tools)}, hive_partitioning = false)`, [
    T.string,
    T.string,
  ]);
  const stamps = `parquet_schema(${pathList([file], tools)}) WHERE duckdb_type = 'TIMESTAMP' ORDER BY column_id`;
  const areInt96 = (await tools.query(`SELECT type = 'INT96' FROM ${stamps}`, [T.boolean])).flat();
  const layout = rows.map(([name, type]) => ({
    name: name as string,
    type: parseStoredType(type as string, () => areInt96.shift() === true),
  }));
  layoutsByShape.set(digest, layout);
  return layout;
}

/** The schemas that Spark or Millrace recorded in the files, by path. */
export async function recordedSchemas(
  files: readonly FileRange[],
  tools: SqlTools,
): Promise<Map<string, readonly Field[]>> {
  const sql = `SELECT file_name, value FROM parquet_kv_metadata(${pathList(files, tools)}) WHERE key = encode(${tools.text(SPARK_SCHEMA_KEY)})`;
  const schemas = new Map<string, readonly Field[]>();
  for (const [path, bytes] of await tools.query(sql, [T.string, T.binary])) {
    const type = typeFromJson(parseOrNull(Buffer.from(bytes as Uint8Array).toString()));
    if (type?.kind === "struct") schemas.set(path as string, type.fields);
  }
  return schemas;
}

function parseOrNull(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** Whether DuckDB's Parquet reader may have refused a file. Its decoders fail in too many words to list. */
export function isDamage(error: unknown): error is MillraceError {
  return (
    error instanceof MillraceError &&
    error.cause !== undefined &&
    (error.code === "INTERNAL_ERROR" || error.code === "IO_ERROR")
  );
}

/** What DuckDB's failure to read a footer says about the file. */
function blamed(path: string, error: unknown): unknown {
  if (!isDamage(error)) return error;
  return /permission denied/i.test(error.message)
    ? unreadable(path, new Error("permission denied"))
    : notParquet(path, error.cause);
}

function notParquet(path: string, cause?: unknown): MillraceError {
  const advice = "If it is another kind of file, name its format, or leave it out with the option `pathGlobFilter`.";
  const message = `${path} is not a Parquet file, or is damaged, encrypted or still being written. ${advice}`;
  return new MillraceError("FAILED_READ_FILE.CANNOT_READ_FILE_FOOTER", message, { cause });
}

/** A file that is written to its end starts and ends with the format's mark. */
export async function checkMarks({ path, start, end }: FileRange): Promise<void> {
  const marks = await Promise.all(
    [start, Math.max(start, end - MARK.length)].map((at) => readRange(path, at, at + MARK.length)),
  );
  if (start > 0 || marks.some((bytes) => bytes.toString() !== MARK)) throw notParquet(path);
}
