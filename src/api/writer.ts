import { locating, MillraceError } from "../errors/millrace-error.js";
import { callOrigin } from "../errors/origin.js";
import type { SaveMode } from "../plan/command.js";
import type { Relation } from "../plan/relation.js";
import type { JdbcWriteOptions } from "./jdbc-arguments.js";
import { type OptionValue, requireText } from "./option-builder.js";
import type { SessionHandle } from "./session-handle.js";
import { insertInto, saveAsTable } from "./statements/save-table.js";
import { WriteBuilder } from "./write-builder.js";

const SAVE_MODES: ReadonlyMap<string, SaveMode> = new Map([
  ["append", "append"],
  ["overwrite", "overwrite"],
  ["ignore", "ignore"],
  ["error", "errorifexists"],
  ["errorifexists", "errorifexists"],
  ["default", "errorifexists"],
]);

/** A format's options. As with PySpark's keyword arguments, the three named here stand for the methods. */
export interface WriteOptions {
  readonly format?: string;
  readonly mode?: string;
  readonly partitionBy?: string | readonly string[];
  readonly [option: string]: OptionValue | readonly string[];
}

/** `df.write`. A path names a folder, which gets one or more part files. */
export class DataFrameWriter extends WriteBuilder {
  readonly #session: SessionHandle;
  readonly #query: Relation;
  #mode: SaveMode = "errorifexists";

  /** @internal */
  constructor(session: SessionHandle, query: Relation) {
    super();
    this.#session = session;
    this.#query = query;
  }

  /** What to do if the output exists: "error" (the default), "append", "overwrite" or "ignore". */
  mode(saveMode: string): this {
    const mode = SAVE_MODES.get(String(saveMode).toLowerCase());
    if (!mode)
      throw new MillraceError(
        "INVALID_SAVE_MODE",
        `There is no save mode \`${saveMode}\`. Use "error", "append", "overwrite" or "ignore".`,
      );
    this.#mode = mode;
    return this;
  }

  save(path?: string, options: WriteOptions = {}): Promise<void> {
    return locating(callOrigin(), async () => {
      const target = this.#apply(options).locate(path);
      if (target.paths.length > 1)
        throw new MillraceError("PATH_NOT_SPECIFIED", "Give one folder to write, as in save(path).");
      await this.#session.engine.write({
        query: this.#query,
        format: this.chosenFormat(),
        path: target.paths[0] ?? "",
        options: target.options,
        mode: this.#mode,
        partitionBy: this.chosenPartitions(),
      });
    });
  }

  csv(path: string, options?: WriteOptions): Promise<void> {
    return this.format("csv").save(path, options);
  }

  json(path: string, options?: WriteOptions): Promise<void> {
    return this.format("json").save(path, options);
  }

  parquet(path: string, options?: WriteOptions): Promise<void> {
    return this.format("parquet").save(path, options);
  }

  /** Writes a DataFrame's one string column, a line for each row. */
  text(path: string, options?: WriteOptions): Promise<void> {
    return this.format("text").save(path, options);
  }

  /** Writes to a database's table, which is made if it is not there. */
  jdbc(url: string, table: string, { properties, ...options }: JdbcWriteOptions = {}): Promise<void> {
    return this.format("jdbc").save(undefined, { ...properties, ...(options as WriteOptions), url, dbtable: table });
  }

  /** Saves the rows as a table in the warehouse, or in the folder that the option `path` names. */
  saveAsTable(name: string, options: WriteOptions = {}): Promise<void> {
    return locating(callOrigin(), () => {
      this.#apply(options);
      return saveAsTable(this.#session, requireText(name, "A table's name"), {
        query: this.#query,
        format: this.givenFormat(),
        options: this.chosenOptions(),
        mode: this.#mode,
        partitionBy: this.chosenPartitions(),
      });
    });
  }

  /** Adds the rows to a table, or replaces its rows. Columns pair by position. */
  insertInto(
    name: string,
    { overwrite = this.#mode === "overwrite" }: { readonly overwrite?: boolean } = {},
  ): Promise<void> {
    return locating(callOrigin(), () => {
      if (this.chosenPartitions().length > 0)
        throw new MillraceError(
          "PARTITION_BY_NOT_ALLOWED_WITH_INSERT_INTO",
          "The table has its own partitions. Leave out partitionBy().",
        );
      return insertInto(this.#session, requireText(name, "A table's name"), this.#query, overwrite);
    });
  }

  #apply({ format, mode, partitionBy, ...options }: WriteOptions): this {
    if (format !== undefined) this.format(format);
    if (mode !== undefined) this.mode(mode);
    if (partitionBy !== undefined) this.partitionBy(partitionBy);
    for (const [key, value] of Object.entries(options)) this.option(key, value as OptionValue);
    return this;
  }
}
