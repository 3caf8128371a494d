import type { FileRange, FileScan, ScanRequest, SqlTools } from "../../src/contracts/file-format.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type DataType, type Field, sameType, T, typeSql } from "../../src/plan/data-type.js";
import { sameName } from "../../src/plan/settings.js";
import { noRowsSql, unionAll } from "../lines/bulk-reader.js";
import { versionOf } from "../lines/read-bytes.js";
import { isDamage, type Layout, layoutsOf, pathList } from "./footers.js";
import { eachElement, eachEntry, fieldAt, rebuilt } from "./nested-sql.js";
import { plainType, type StoredField, type StoredType } from "./stored-types.js";

/** Neighbouring files with one layout. `first` is the position of the first among all the files. */
interface Run {
  readonly layout: Layout;
  readonly first: number;
  readonly files: FileRange[];
}

/** What else a stored type can be read as, without loss. Intervals are stored as plain integers. */
const WIDENINGS: Readonly<Record<string, readonly DataType["kind"][]>> = {
  tinyint: ["smallint", "int", "bigint", "double"],
  smallint: ["int", "bigint", "double"],
  int: ["tinyint", "smallint", "bigint", "double", "yearMonth"],
  bigint: ["dayTime"],
  float: ["double"],
  date: ["timestamp_ntz"],
  timestamp: ["timestamp_ntz"],
  timestamp_ntz: ["timestamp"],
};
const WHOLE_DIGITS: Readonly<Record<string, number>> = { tinyint: 10, smallint: 10, int: 10, bigint: 20 };

const TYPE_MISMATCH = "FAILED_READ_FILE.PARQUET_COLUMN_DATA_TYPE_MISMATCH";

export async function scanParquet(request: ScanRequest, tools: SqlTools): Promise<FileScan> {
  return scanOf(request, await layoutsOf(request.files, request.findings, tools), tools);
}

/** A column that is stored as it is wanted is selected bare, so DuckDB pushes filters on it into the scan. */
async function scanOf(
  request: ScanRequest,
  layouts: readonly (Layout | undefined)[],
  tools: SqlTools,
): Promise<FileScan> {
  const { files, schema, numbered, countMalformed, findings } = request;
  const runs: Run[] = [];
  for (const [index, layout] of layouts.entries()) {
    if (!layout) continue;
    if (layouts[index - 1] !== layout) runs.push({ layout, first: index, files: [] });
    runs.at(-1)?.files.push(files[index]);
  }
  const select = ({ layout, first, files: members }: Run): string => {
    const values = new Conversion(members[0].path, tools).fields(layout, schema, (index) => `p${index}`, "", 0);
    if (numbered) values.push(`file_index + ${first}`);
    return `SELECT ${values.join(", ")} FROM ${source(members, tools)} AS t(${layout.map((_, index) => `p${index}`).join(", ")})`;
  };
  /** Sets aside the files of a run that fail when they are read, found by halving, and gives their positions. */
  const failing = async (run: Run, isWrongType: boolean): Promise<number[]> => {
    const rows = isWrongType ? `(${select(run)})` : source(run.files, tools);
    try {
      await tools.query(`SELECT max(hash(COLUMNS(*))) FROM ${rows}`, []);
      return [];
    } catch (error) {
      if (!isDamage(error) && !isMismatch(error)) throw error;
      if (run.files.length === 1) {
        const [file] = run.files;
        await versionOf(file);
        findings.putAside(file.path, isMismatch(error) ? error : damaged(file.path, error));
        return [run.first];
      }
      const half = run.files.length >> 1;
      const left = await failing({ ...run, files: run.files.slice(0, half) }, isWrongType);
      return [
        ...left,
        ...(await failing({ ...run, first: run.first + half, files: run.files.slice(half) }, isWrongType)),
      ];
    }
  };
  const read = runs.flatMap((run) => run.files);
  const types = [...schema.map(({ type }) => type), ...(numbered ? [T.bigint] : [])];
  return {
    sql: runs.length > 0 ? unionAll(runs.map(select)) : noRowsSql(types, tools),
    malformedRows: 0,
    inputRows: countMalformed ? await countRows(read, tools) : undefined,
    async recover(error) {
      if (!isDamage(error) && !isMismatch(error)) return undefined;
      const left = [...layouts];
      for (const run of runs) for (const position of await failing(run, isMismatch(error))) left[position] = undefined;
      return left.some((layout, index) => layout !== layouts[index]) ? scanOf(request, left, tools) : undefined;
    },
  };
}

function isMismatch(error: unknown): boolean {
  return error instanceof MillraceError && error.code === TYPE_MISMATCH;
}

function damaged(path: string, error: unknown): MillraceError {
  const message = `${path} is damaged, or changed while it was read. Restore the file, or move it away.`;
  return new MillraceError("FAILED_READ_FILE.NO_HINT", message, { cause: (error as Error).cause });
}

async function countRows(files: readonly FileRange[], tools: SqlTools): Promise<number> {
  if (files.length === 0) return 0;
  const [[rows]] = await tools.query(
    `SELECT CAST(sum(num_rows) AS BIGINT) FROM parquet_file_metadata(${pathList(files, tools)})`,
    [T.bigint],
  );
  return Number(rows);
}

/** Statistics leave NaN out, and Spark sorts it above all numbers, so they cannot rule out a row group of floats. */
function source(files: readonly FileRange[], tools: SqlTools): string {
  return `read_parquet(${pathList(files, tools)}, hive_partitioning = false, can_have_nan = true)`;
}

/** Turns one file's stored values into those of a schema. Columns and fields pair by name, and missing ones are null. */
class Conversion {
  readonly #path: string;
  readonly #tools: SqlTools;

  constructor(path: string, tools: SqlTools) {
    this.#path = path;
    this.#tools = tools;
  }

  fields(
    stored: readonly StoredField[],
    wanted: readonly Field[],
    sqlAt: (index: number) => string,
    prefix: string,
    depth: number,
  ): string[] {
    return wanted.map(({ name, type }) => {
      const index = stored.findIndex((member) => sameName(member.name, name, this.#tools.settings));
      return index < 0
        ? this.#tools.literal(null, type)
        : this.#value(sqlAt(index), stored[index].type, type, prefix + name, depth);
    });
  }

  #value(sql: string, stored: StoredType, type: DataType, column: string, depth: number): string {
    const part =
      (from: StoredType, to: DataType) =>
      (inner: string, deeper: number): string =>
        this.#value(inner, from, to, column, deeper);
    if (type.kind === "void" || (stored.kind === "plain" && plainType(stored.name)?.kind === "void"))
      return this.#tools.literal(null, type);
    if (stored.kind === "array" && type.kind === "array")
      return eachElement(sql, depth, part(stored.element, type.element));
    if (stored.kind === "map" && type.kind === "map")
      return eachEntry(sql, depth, part(stored.key, type.key), part(stored.value, type.value));
    if (stored.kind === "struct" && type.kind === "struct" && type.fields.length > 0) {
      const values = this.fields(stored.fields, type.fields, (index) => fieldAt(sql, index), `${column}.`, depth);
      return rebuilt(
        sql,
        values.map((value, index) => [`f${index}`, value]),
      );
    }
    const converted = stored.kind === "plain" ? this.#plain(sql, stored.name, type) : undefined;
    if (converted) return converted;
    const natural = stored.kind === "plain" ? plainType(stored.name) : undefined;
    const found = natural ? typeSql(natural) : stored.kind === "plain" ? stored.name : stored.kind.toUpperCase();
    const message = `\`${column}\` is ${found} in ${this.#path}, which cannot be read as ${typeSql(type)}. Read it as it is stored, and cast it.`;
    // As in Spark, only a query that uses the column fails.
    return `CASE WHEN ${sql} IS NOT NULL THEN ${this.#tools.raise(type, TYPE_MISMATCH, message)} END`;
  }

  #plain(sql: string, storedName: string, type: DataType): string | undefined {
    const stored = plainType(storedName);
    const storage = this.#tools.storageType(type);
    if (!stored) return undefined;
    const wkb = stored.kind === "geometry" ? `st_aswkb(${sql})` : stored.kind === "binary" ? sql : undefined;
    if (wkb && type.kind === "geometry") return this.#tools.apply("st_geomfromwkb", [wkb, T.binary]);
    if (wkb && type.kind === "binary") return wkb;
    if (stored.kind === "string" && type.kind === "binary") return `encode(CAST(${sql} AS VARCHAR))`;
    if (stored.kind === "binary" && type.kind === "string") return this.#tools.cast(sql, stored, type, "ansi");
    if (!sameType(stored, type) && !WIDENINGS[stored.kind]?.includes(type.kind) && !fitsDecimal(stored, type))
      return undefined;
    if (storedName === storage || storedName === "INT96") return sql;
    // A cast would go through the calendar, which is six times slower.
    if (storedName === "TIMESTAMP WITH TIME ZONE") return `make_timestamp(epoch_us(${sql}))`;
    const narrows = stored.kind === "int" && (type.kind === "tinyint" || type.kind === "smallint");
    return narrows ? this.#tools.cast(sql, stored, type, "ansi") : `CAST(${sql} AS ${storage})`;
  }
}

function fitsDecimal(stored: DataType, type: DataType): boolean {
  const [whole, scale] =
    stored.kind === "decimal" ? [stored.precision - stored.scale, stored.scale] : [WHOLE_DIGITS[stored.kind], 0];
  return type.kind === "decimal" && type.scale >= scale && type.precision - type.scale >= whole;
}
