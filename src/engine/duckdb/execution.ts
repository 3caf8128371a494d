import { randomInt } from "node:crypto";
import fs from "node:fs/promises";
import { type Connectors, loadConnector } from "../../contracts/connectors.js";
import type { FileRange, FileScan, SqlTools } from "../../contracts/file-format.js";
import type { Logger } from "../../contracts/logger.js";
import { Novelty } from "../../contracts/scan-findings.js";
import { literalSql } from "../../dialect/literal.js";
import { quoteIdentifier, quoteReadPath, quoteString } from "../../dialect/quote.js";
import { raise } from "../../dialect/raise.js";
import { storageType } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { zoneNamed } from "../../functions/datetime/zones.js";
import { type Field, T } from "../../plan/data-type.js";
import type { FileRead, ResolvedRelation } from "../../plan/resolved-relation.js";
import type { Settings } from "../../plan/settings.js";
import type { ValueRow } from "../../plan/value.js";
import { ExpressionCompiler } from "./compile/expression-compiler.js";
import { type InputLeaf, PlanCompiler } from "./compile/plan-compiler.js";
import { chooseForms, fillSlots, SEED_SLOT, START_TIME_SLOT } from "./compile/slots.js";
import type { Connection } from "./connection.js";
import type { Database } from "./database.js";
import { isShortDecimalOverflow } from "./errors.js";
import { scanStaged } from "./external/object-copies.js";
import { supplyRead } from "./external/reads.js";
import { prunedScans } from "./files/pruning.js";
import { scanFiles } from "./files/scan-files.js";

/** What all of a session's queries share. */
export interface Runtime {
  readonly database: Database;
  readonly connectors: Connectors;
  readonly log: Logger;
}

/** The rows of one leaf for one run. */
export type LeafRows = Pick<FileScan, "sql"> & Partial<FileScan>;

/** Local rows up to this many are written into the SQL. More go through a table. */
const MOST_INLINE_ROWS = 50;

/** One query's use of a connection: it compiles, supplies the leaves, and cleans up after them. */
export class Execution {
  readonly runtime: Runtime;
  readonly connection: Connection;
  readonly compiler: PlanCompiler;
  readonly tools: SqlTools;
  /** In milliseconds. A streaming query sets this and the seed for each batch. */
  startTime = Date.now();
  seed = randomInt(2 ** 47);
  readonly #cancelled = new AbortController();
  /** Aborts on `interrupt`, for work that waits on another system. */
  readonly signal: AbortSignal = this.#cancelled.signal;
  /** What the scans of files have told so far. */
  #detected = new Novelty();
  #cleanUps: (() => Promise<unknown>)[] = [];

  constructor(runtime: Runtime, connection: Connection, settings: Settings, compiler = new PlanCompiler(settings)) {
    this.runtime = runtime;
    this.connection = connection;
    this.compiler = compiler;
    const { context, scripts } = this.compiler.expressions;
    this.tools = {
      settings,
      log: runtime.log,
      literal: literalSql,
      text: quoteString,
      identifier: quoteIdentifier,
      readPath: quoteReadPath,
      storageType,
      raise,
      cast: context.cast,
      apply: context.apply,
      inZone: (timeZone) => {
        if (timeZone === undefined) return this.tools;
        zoneNamed(timeZone);
        const { cast, apply } = new ExpressionCompiler({ ...settings, timeZone }, scripts).context;
        return { ...this.tools, cast, apply };
      },
      query: (sql, types) => this.run(sql, (filled) => connection.rows(filled, types)),
      scratchPath: () => {
        const path = runtime.database.scratch.newPath();
        this.#cleanUps.push(() => fs.rm(path, { recursive: true, force: true }));
        return path;
      },
    };
  }

  /** For running the same query's SQL on a second connection. It cleans up by itself. */
  beside(connection: Connection): Execution {
    const other = new Execution(this.runtime, connection, this.tools.settings, this.compiler);
    other.#detected = this.#detected;
    return other;
  }

  rows(plan: ResolvedRelation): Promise<ValueRow[]> {
    const types = plan.output.map(({ type }) => type);
    return this.runPlan(plan, (sql) => this.connection.rows(sql, types));
  }

  /** Like `run`, for a plan's query. It reads only the partitions that the plan's filters allow. */
  async runPlan<R>(plan: ResolvedRelation, statement: (sql: string) => Promise<R>): Promise<R> {
    return this.run(this.compiler.query(plan), statement, await prunedScans(plan, this));
  }

  /**
   * Fills the slots of compiled SQL and hands it to `statement`. If that fails and a scan can recover, it is called
   * again, so it must leave nothing behind when it fails. `supplied` has rows for some leaves, and follows recoveries.
   */
  async run<R>(
    sql: string,
    statement: (sql: string) => Promise<R>,
    supplied = new Map<InputLeaf, LeafRows>(),
  ): Promise<R> {
    const used = new Map<string, InputLeaf>();
    fillSlots(sql, (slot) => {
      const leaf = this.compiler.leaves.get(slot);
      if (leaf) used.set(slot, leaf);
      return slot;
    });
    for (const leaf of used.values()) if (!supplied.has(leaf)) supplied.set(leaf, await this.#supply(leaf));
    const constants = new Map([
      [START_TIME_SLOT, literalSql(BigInt(this.startTime) * 1000n, T.timestamp)],
      [SEED_SLOT, literalSql(BigInt(this.seed), T.bigint)],
    ]);
    let form = chooseForms(sql, true);
    for (;;) {
      this.runtime.database.register(this.compiler.expressions.scripts.values());
      const withLeaves = fillSlots(form, (slot) => supplied.get(used.get(slot) as InputLeaf)?.sql);
      try {
        return await statement(fillSlots(withLeaves, (slot) => constants.get(slot)));
      } catch (error) {
        const sure = chooseForms(sql, false);
        if (form !== sure && isShortDecimalOverflow(error)) form = sure;
        else if (!(await this.#recover(error, new Set(used.values()), supplied))) throw error;
      }
    }
  }

  async scan(
    read: Omit<FileRead, "paths"> & { readonly streaming?: boolean },
    files: readonly FileRange[],
    countMalformed: boolean,
  ): Promise<LeafRows> {
    if (files.length === 0) return { sql: noRows(read.schema) };
    const format = await loadConnector(this.runtime.connectors.formats, read.format, "file format");
    const request = { schema: read.schema, options: read.options, countMalformed };
    return scanStaged(files, this, (local, tools) =>
      scanFiles(format, { ...request, files: local }, read.streaming === true, this.#detected, tools),
    );
  }

  async localRows(schema: readonly Field[], rows: readonly ValueRow[]): Promise<LeafRows> {
    if (rows.length === 0) return { sql: noRows(schema) };
    if (rows.length <= MOST_INLINE_ROWS) {
      const rowSql = (row: ValueRow): string =>
        `(${schema.map(({ type }, index) => literalSql(row[index], type)).join(", ") || "NULL"})`;
      return { sql: `VALUES ${rows.map(rowSql).join(", ")}` };
    }
    const name = this.runtime.database.newTableName("local");
    this.#cleanUps.push(() => this.connection.run(`DROP TABLE IF EXISTS ${name}`));
    await this.connection.createTable(
      name,
      schema.map(({ type }) => type),
      rows,
    );
    return { sql: `FROM ${name}` };
  }

  interrupt(): void {
    this.#cancelled.abort(new MillraceError("OPERATION_CANCELED", "The query was cancelled."));
    this.connection.interrupt();
  }

  atCleanUp(step: () => Promise<unknown>): void {
    this.#cleanUps.push(step);
  }

  /** Removes the working copies and tables made so far. */
  async cleanUp(): Promise<void> {
    for (const step of this.#cleanUps.splice(0)) await step();
  }

  async #supply(leaf: InputLeaf): Promise<LeafRows> {
    switch (leaf.kind) {
      case "files":
        return supplyRead(leaf, [], this);
      case "local":
        return this.localRows(leaf.output, leaf.rows);
      case "held":
        return { sql: `FROM ${leaf.table.name()}` };
      case "stream":
        throw new MillraceError(
          "STREAMING_QUERY_NOT_STARTED",
          "A DataFrame that reads a stream has no end. Run it with writeStream.start().",
        );
    }
  }

  async #recover(error: unknown, leaves: ReadonlySet<InputLeaf>, supplied: Map<InputLeaf, LeafRows>): Promise<boolean> {
    let recovered = false;
    for (const leaf of leaves) {
      const careful = await supplied.get(leaf)?.recover?.(error);
      if (careful) supplied.set(leaf, careful);
      recovered ||= careful !== undefined;
    }
    return recovered;
  }
}

export function noRows(schema: readonly Field[]): string {
  return `SELECT ${schema.map(({ type }) => literalSql(null, type)).join(", ") || "NULL"} WHERE false`;
}
