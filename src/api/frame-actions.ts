import { inspect } from "node:util";
import { printable } from "../errors/controls.js";
import { MillraceError } from "../errors/millrace-error.js";
import { EXPLAIN_MODES, type ExplainMode, GLOBAL_TEMPORARY_DATABASE } from "../plan/command.js";
import { T } from "../plan/data-type.js";
import { call, literal } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import type { Settings } from "../plan/settings.js";
import { showPlan } from "../plan/show-plan.js";
import { renderTable } from "../plan/table-text.js";
import { parseTableName } from "../sql/parse.js";
import { checkChoice, checkText, checkWhole, type Keywords, keywords } from "./arguments.js";
import { Subquery } from "./column.js";
import { readsStream } from "./reads-stream.js";
import type { Session } from "./session.js";
import type { SessionHandle } from "./session-handle.js";
import { publicSchema, type StructType } from "./types.js";
import { checkFunction, runUserCode } from "./udf.js";
import { type Row, rowToArray, rowToObject } from "./values/to-javascript.js";
import { DataFrameWriter } from "./writer.js";

export interface ShowOptions {
  /** How many rows to show: 20 by default. */
  readonly n?: number;
  /** The longest cell: 20 by default, and no limit with `false`. */
  readonly truncate?: boolean | number;
  readonly vertical?: boolean;
}

export interface ExplainOptions {
  readonly extended?: boolean | ExplainMode;
  readonly mode?: ExplainMode;
}

/** The part of a DataFrame that runs its query or describes it. */
export abstract class FrameActions<R extends Row> extends Subquery {
  /** For the compiler only. */
  declare readonly "~row"?: R;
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

  get sparkSession(): Session {
    return this.session.owner;
  }

  /** Whether it reads a stream, and so must be run with `writeStream`. */
  get isStreaming(): boolean {
    return readsStream(this.plan, this.session.state.catalog);
  }

  /** Whether its rows are given as they are, or are a statement's answer, with no query to run. */
  isLocal(): boolean {
    return this.plan.kind === "local" || this.plan.kind === "deferred";
  }

  /** The URIs of the files that it reads. */
  inputFiles(): Promise<string[]> {
    return this.session.engine.inputFiles(this.plan);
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

  /** Prints the physical plan. With `true` or "extended", the parsed, analyzed and optimized plans come first. */
  async explain(...args: Keywords<ExplainOptions, ["extended", "mode"]>): Promise<void> {
    const { extended, mode } = keywords<ExplainOptions>("explain", args, ["extended", "mode"]);
    const named = mode ?? (typeof extended === "string" ? extended : extended ? "extended" : "simple");
    console.log(printable(await this.session.engine.explain(this.plan, checkChoice("The mode", named, EXPLAIN_MODES))));
  }

  /** Stores the rows when they are first computed, for this and any other query that contains this one. */
  cache(): this {
    this.session.engine.cache.add(this.plan);
    return this;
  }

  /** The same as `cache`. There is one storage level: memory, and disk past `millrace.memoryLimit`. */
  persist(): this {
    return this.cache();
  }

  unpersist(): this {
    void this.session.engine.cache.remove(this.plan);
    return this;
  }

  /** All the rows, as objects. */
  collect(): Promise<R[]> {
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

  async take(num: number): Promise<R[]> {
    return this.#objects(this.#first(checkWhole("The number of rows", num)));
  }

  /** The first row, or null if there is none. */
  async first(): Promise<R | null> {
    return (await this.take(1))[0] ?? null;
  }

  head(): Promise<R | null>;
  head(n: number): Promise<R[]>;
  head(n?: number): Promise<R | R[] | null> {
    return n === undefined ? this.first() : this.take(n);
  }

  /** The last rows. */
  async tail(num: number): Promise<R[]> {
    const wanted = checkWhole("The number of rows", num);
    let last: R[] = [];
    for await (const page of this.#pages())
      last = last.concat(page).slice(Math.max(0, last.length + page.length - wanted));
    return last;
  }

  /** The rows one by one, for `for await`. Only a few thousand are JavaScript objects at a time. */
  async *toLocalIterator(): AsyncGenerator<R, void, undefined> {
    for await (const page of this.#pages()) yield* page;
  }

  /** Calls a function with each row in turn, and waits for it if it returns a promise. */
  async foreach(f: (row: R) => unknown): Promise<void> {
    checkFunction("The argument of foreach()", f);
    for await (const row of this.toLocalIterator()) await f(row);
  }

  /** Folds the rows into one, two at a time. */
  async reduce<Self extends Row>(this: FrameActions<Self>, f: (a: Self, b: Self) => Self): Promise<Self> {
    checkFunction("The argument of reduce()", f);
    let folded: [Self] | undefined;
    for await (const page of this.#pages()) {
      const [start, rest] = folded ? [folded[0], page] : [page[0], page.slice(1)];
      folded = [runUserCode("given to reduce()", () => rest.reduce((a, b) => f(a, b), start))];
    }
    if (folded) return folded[0];
    throw new MillraceError("EMPTY_COLLECTION", "reduce() needs at least one row. Check with isEmpty() first.");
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

  /**
   * Keeps `console.log` and the shell from printing the session's insides.
   * @internal
   */
  [inspect.custom](): string {
    return "DataFrame (see it with `await df.show()` or `await df.printSchema()`)";
  }

  get #settings(): Settings {
    return this.session.state.configuration.snapshot();
  }

  #first(count: number): Relation {
    return { kind: "limit", input: this.plan, count: literal(count, T.int) };
  }

  async *#pages(): AsyncGenerator<R[], void, undefined> {
    for await (const { schema, rows } of this.session.engine.pages(this.plan)) {
      yield rows.map(rowToObject(schema, this.#settings)) as R[];
    }
  }

  async #objects(plan: Relation): Promise<R[]> {
    const { schema, rows } = await this.session.engine.collect(plan);
    return rows.map(rowToObject(schema, this.#settings)) as R[];
  }
}
