import { GLOBAL_TEMPORARY_DATABASE } from "../plan/command.js";
import { T } from "../plan/data-type.js";
import { call, literal } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import type { Settings } from "../plan/settings.js";
import { showPlan } from "../plan/show-plan.js";
import { renderTable } from "../plan/table-text.js";
import { parseTableName } from "../sql/parse.js";
import { checkText, checkWhole, type Keywords, keywords } from "./arguments.js";
import { Subquery } from "./column.js";
import { readsStream } from "./reads-stream.js";
import type { SessionHandle } from "./session-handle.js";
import { publicSchema, type StructType } from "./types.js";
import { type Row, rowToArray, rowToObject } from "./values/to-javascript.js";
import { DataFrameWriter } from "./writer.js";

export interface ShowOptions {
  /** How many rows to show: 20 by default. */
  readonly n?: number;
  /** The longest cell: 20 by default, and no limit with `false`. */
  readonly truncate?: boolean | number;
  readonly vertical?: boolean;
}

/** The half of a DataFrame that runs its query or describes it. */
export abstract class FrameActions extends Subquery {
  /** @internal */
  readonly session: SessionHandle;
  /** @internal */
  readonly plan: Relation;

  /** @internal */
  constructor(session: SessionHandle, plan: Relation) {
    super();
    this.session = session;
    this.plan = plan;
  }

  /** Whether it reads a stream, and so must be run with `writeStream`. */
  get isStreaming(): boolean {
    return readsStream(this.plan, this.session.state.catalog);
  }

  /** Writes the rows to files. */
  get write(): DataFrameWriter {
    return new DataFrameWriter(this.session, this.plan);
  }

  async schema(): Promise<StructType> {
    return publicSchema(await this.session.engine.schema(this.plan));
  }

  async columns(): Promise<string[]> {
    return (await this.schema()).fieldNames();
  }

  /** Each column's name and type. */
  async dtypes(): Promise<[string, string][]> {
    return (await this.schema()).fields.map(({ name, dataType }) => [name, dataType.simpleString()]);
  }

  /** Prints the schema as a tree, down to `level` if that is given. */
  async printSchema(...args: Keywords<{ readonly level?: number }, ["level"]>): Promise<void> {
    const { level } = keywords<{ level?: number }>("printSchema", args, ["level"]);
    console.log((await this.schema()).treeString(level));
  }

  /** Prints the first rows as a table. */
  async show(...args: Keywords<ShowOptions, ["n", "truncate", "vertical"]>): Promise<void> {
    const { n = 20, truncate = true, vertical } = keywords<ShowOptions>("show", args, ["n", "truncate", "vertical"]);
    const numRows = checkWhole("The number of rows", n);
    const longest = typeof truncate === "boolean" ? Number(truncate) * 20 : checkWhole("truncate", truncate);
    const names = await this.columns();
    const { rows } = await this.session.engine.collect(showPlan(this.plan, names.length, numRows));
    console.log(renderTable(names, rows as readonly string[][], { numRows, truncate: longest, vertical }));
  }

  /** All the rows, as objects. */
  collect(): Promise<Row[]> {
    return this.#objects(this.plan);
  }

  /** All the rows, as arrays, which serves when columns share a name. */
  async collectArrays(): Promise<unknown[][]> {
    const { schema, rows } = await this.session.engine.collect(this.plan);
    return rows.map(rowToArray(schema, this.#settings));
  }

  async count(): Promise<number> {
    const columns = [call("count", literal(1, T.int))];
    const { rows } = await this.session.engine.collect({ kind: "aggregate", input: this.plan, groups: [], columns });
    return Number(rows[0][0]);
  }

  async take(num: number): Promise<Row[]> {
    return this.#objects(this.#first(checkWhole("The number of rows", num)));
  }

  /** The first row, or null if there is none. */
  async first(): Promise<Row | null> {
    return (await this.take(1))[0] ?? null;
  }

  head(): Promise<Row | null>;
  head(n: number): Promise<Row[]>;
  head(n?: number): Promise<Row | Row[] | null> {
    return n === undefined ? this.first() : this.take(n);
  }

  async isEmpty(): Promise<boolean> {
    const { rows } = await this.session.engine.collect({ kind: "project", input: this.#first(1), columns: [] });
    return rows.length === 0;
  }

  createTempView(name: string): void {
    this.#addView([], name, false);
  }

  createOrReplaceTempView(name: string): void {
    this.#addView([], name, true);
  }

  /** A view in the database `global_temp`. */
  createGlobalTempView(name: string): void {
    this.#addView([GLOBAL_TEMPORARY_DATABASE], name, false);
  }

  createOrReplaceGlobalTempView(name: string): void {
    this.#addView([GLOBAL_TEMPORARY_DATABASE], name, true);
  }

  #addView(database: readonly string[], name: string, replace: boolean): void {
    const path = [...database, ...parseTableName(checkText("A view's name", name))];
    this.session.state.catalog.addTemporaryView(path, { plan: this.plan }, replace);
  }

  get #settings(): Settings {
    return this.session.state.configuration.snapshot();
  }

  #first(count: number): Relation {
    return { kind: "limit", input: this.plan, count: literal(count, T.int) };
  }

  async #objects(plan: Relation): Promise<Row[]> {
    const { schema, rows } = await this.session.engine.collect(plan);
    return rows.map(rowToObject(schema, this.#settings));
  }
}
