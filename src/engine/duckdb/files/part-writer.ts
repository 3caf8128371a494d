import type { FileFormat, FileWriter, SqlTools } from "../../../contracts/file-format.js";
import { partitionFolder } from "../../../contracts/partition-folders.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { suggest } from "../../../errors/suggest.js";
import { containsType, type Field, isNested, T, typeSql } from "../../../plan/data-type.js";
import type { RawOptions } from "../../../plan/relation.js";
import { sameName } from "../../../plan/settings.js";
import type { Execution } from "../execution.js";
import { checkDistinctColumns } from "./column-names.js";
import { copyToFiles } from "./copy.js";

export interface PartLayout {
  readonly schema: readonly Field[];
  readonly options: RawOptions;
  readonly partitionBy: readonly string[];
  /** Zero for no limit. */
  readonly maxRecordsPerFile: number;
  /** The query has one more column, an INT, and rows that differ in it go to different files. */
  readonly numbered: boolean;
}

/** One file's share of the rows. */
export interface Part {
  /** Its partition's relative path, which is empty if there are no partitions. */
  readonly folder: string;
  readonly number: number;
  readonly rows: number;
  readonly file: string;
}

/** Runs a statement over compiled SQL, perhaps more than once, as `Execution.run` does. */
type Run = <R>(sql: string, statement: (sql: string) => Promise<R>) => Promise<R>;

interface Key {
  readonly name: string;
  /** Its value as text. */
  readonly sql: string;
}

/** Writes a query's rows to files: one, or one for each partition and each `maxRecordsPerFile` rows. All keep their order. */
export class PartWriter {
  /** What writes each of the files. Unless it `splits`, it may be replaced by one for other columns. */
  file: FileWriter;
  readonly #layout: PartLayout;
  readonly #execution: Execution;
  readonly #keys: readonly Key[];
  /** The columns that the files hold, renumbered from `o0`. */
  readonly #stored: string;

  constructor(format: FileFormat, layout: PartLayout, execution: Execution) {
    const { schema, options, partitionBy } = layout;
    const { tools } = execution;
    const positions = partitionPositions(schema, partitionBy, tools);
    const stored = [...schema.keys()].filter((index) => !positions.includes(index));
    const columns = stored.map((index) => schema[index]);
    if (containsType(T.struct(columns), (type) => type.kind === "struct" && type.fields.length === 0))
      throw new MillraceError(
        "EMPTY_SCHEMA_NOT_SUPPORTED_FOR_DATASOURCE",
        "A file cannot hold rows or structs with no columns. Drop them, or add a column.",
      );
    this.#layout = layout;
    this.#execution = execution;
    this.file = format.writer(columns, options, tools);
    if (!this.file.nameless || positions.length > 0) checkDistinctColumns(schema, tools.settings);
    this.#stored = stored.map((index, position) => `source.o${index} AS o${position}`).join(", ");
    this.#keys = positions.map((index, position) => ({
      name: partitionBy[position],
      sql: `nullif(${tools.cast(`source.o${index}`, schema[index].type, T.string, "ansi")}, '')`,
    }));
  }

  /** Whether the rows may need more than one file. */
  get splits(): boolean {
    return this.#keys.length > 0 || this.#layout.numbered || this.#layout.maxRecordsPerFile > 0;
  }

  /**
   * Writes the rows of a compiled query to the files that `fileFor` names, given each one's index. With no rows and no
   * partitions there is one file.
   */
  async write(query: string, fileFor: (index: number) => string, run: Run): Promise<Part[]> {
    const { connection, runtime } = this.#execution;
    const copy = async (source: string, file: string): Promise<number> => {
      const { rows } = await run(this.file.select(source), (sql) =>
        copyToFiles(connection, sql, this.file, file, false),
      );
      return rows;
    };
    if (!this.splits) return [{ folder: "", number: 0, file: fileFor(0), rows: await copy(query, fileFor(0)) }];

    const [arrived, sorted] = ["arrived", "sorted"].map((purpose) => runtime.database.newTableName(purpose));
    const keys = [
      ...this.#keys.map(({ sql }) => sql),
      this.#layout.numbered ? `source.o${this.#layout.schema.length}` : "0",
    ];
    const names = keys.map((_, index) => `k${index}`).join(", ");
    try {
      const list = `${this.#stored}, ${keys.map((sql, index) => `${sql} AS k${index}`).join(", ")}`;
      await run(`CREATE OR REPLACE TABLE ${arrived} AS SELECT ${list} FROM (${query}) AS source`, (sql) =>
        connection.run(sql),
      );
      // DuckDB's own partitioned copy shuffles the rows. Sorted by their keys, each file's rows are one stretch.
      await connection.run(`CREATE TABLE ${sorted} AS FROM ${arrived} ORDER BY ${names}, rowid; DROP TABLE ${arrived}`);
      const groups = await connection.rows(
        `SELECT min(rowid), count(*), ${names} FROM ${sorted} GROUP BY ${names} ORDER BY 1`,
        [T.bigint, T.bigint, ...this.#keys.map(() => T.string), T.int],
      );
      const parts: Part[] = [];
      for (const [first, count, ...values] of groups.length > 0 || this.#keys.length > 0 ? groups : [[0, 0, 0]]) {
        const folder = this.#keys
          .map(({ name }, index) => partitionFolder(name, values[index] as string | null))
          .join("/");
        const end = Number(first) + Number(count);
        let start = Number(first);
        do {
          const stop = Math.min(end, start + (this.#layout.maxRecordsPerFile || end));
          const file = fileFor(parts.length);
          const rows = await copy(
            `SELECT * EXCLUDE (${names}) FROM ${sorted} WHERE rowid >= ${start} AND rowid < ${stop}`,
            file,
          );
          parts.push({ folder, number: Number(values.at(-1)), rows, file });
          start = stop;
        } while (start < end);
      }
      return parts;
    } finally {
      await connection.run(`DROP TABLE IF EXISTS ${arrived}; DROP TABLE IF EXISTS ${sorted}`);
    }
  }
}

function partitionPositions(
  schema: readonly Field[],
  partitionBy: readonly string[],
  { settings }: SqlTools,
): number[] {
  const positions = partitionBy.map((name) => {
    const index = schema.findIndex((column) => sameName(column.name, name, settings));
    if (index < 0) {
      const advice = suggest(
        name,
        schema.map((column) => column.name),
      );
      throw new MillraceError(
        "PARTITION_COLUMN_NOT_FOUND_IN_SCHEMA",
        `There is no column \`${name}\` to partition by.${advice}`,
      );
    }
    const { type } = schema[index];
    if (isNested(type) || type.kind === "interval")
      throw new MillraceError(
        "INVALID_PARTITION_COLUMN_DATA_TYPE",
        `\`${name}\` is ${typeSql(type)}, which cannot name a folder. Cast it to STRING.`,
      );
    if (name.startsWith("."))
      throw new MillraceError(
        "INVALID_PARTITION_COLUMN_NAME",
        `Readers would skip the folders of \`${name}\`, since it starts with a dot. Rename it.`,
      );
    return index;
  });
  checkDistinctColumns(
    positions.map((index) => schema[index]),
    settings,
  );
  if (positions.length > 0 && positions.length === schema.length)
    throw new MillraceError(
      "ALL_PARTITION_COLUMNS_NOT_ALLOWED",
      "The files need at least one column that they are not partitioned by.",
    );
  return positions;
}
