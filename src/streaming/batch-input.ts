import type { Findings } from "../contracts/scan-findings.js";
import type { Slice, Source } from "../contracts/source.js";
import { withEstimate } from "../dialect/estimate.js";
import type { InputLeaf } from "../engine/duckdb/compile/plan-compiler.js";
import type { Execution, LeafRows } from "../engine/duckdb/execution.js";
import { noRows } from "../engine/duckdb/execution.js";
import { MillraceError } from "../errors/millrace-error.js";
import { type ReadRequest, splitOption } from "../plan/relation.js";
import { lineRows } from "./line-rows.js";
import type { StreamLeaf, StreamPlan } from "./planning/stream-plan.js";
import { rowsRead } from "./row-counter.js";

/** Errs toward many rows, since a hash table on the static side lets a big batch stream through the join. */
const BYTES_PER_ROW = 4;
const MOST_ATTEMPTS = 5;

export interface InputParts {
  readonly plan: StreamPlan;
  readonly sources: readonly Pick<Source<unknown>, "read" | "preview">[];
  readonly execution: Execution;
  /** Where the connection leaves its profiles, if a source reads files. */
  readonly profile: string;
}

function sizeOf(data: Slice["data"]): number {
  if (data.kind === "rows") return data.rows.length * BYTES_PER_ROW;
  if (data.kind === "generated") return data.count * BYTES_PER_ROW;
  return data.kind === "lines" ? data.bytes : data.files.reduce((total, { start, end }) => total + end - start, 0);
}

export function bytesOf(slices: readonly (Pick<Slice, "data"> | undefined)[]): number {
  return slices.reduce((total, slice) => total + (slice ? sizeOf(slice.data) : 0), 0);
}

/** One batch's slices of the sources, and the running of statements over them. */
export class BatchInput {
  /** Undefined for a source that has nothing in this batch. */
  slices: readonly (Slice | undefined)[] = [];
  rows: readonly number[] = [];
  readonly #parts: InputParts;
  readonly #ranges: readonly unknown[];
  #supplied = new Map<InputLeaf, LeafRows>();
  #phase: "unread" | "reading" | "read" = "unread";

  constructor(parts: InputParts, ranges: readonly unknown[]) {
    this.#parts = parts;
    this.#ranges = ranges;
  }

  get bytes(): number {
    return bytesOf(this.slices);
  }

  get malformedRows(): number[] {
    return this.#parts.plan.sources.map(
      ([leaf], index) => (this.slices[index]?.malformedRows ?? 0) + (this.#supplied.get(leaf)?.malformedRows ?? 0),
    );
  }

  /** What each source's scan has learnt about its files. */
  get findings(): (Findings | undefined)[] {
    return this.#parts.plan.sources.map(([leaf]) => this.#supplied.get(leaf)?.findings);
  }

  /** Working files of bad records, each with the folder in which it belongs. */
  get badRecordFiles(): [folder: string, file: string][] {
    return this.#parts.plan.sources.flatMap(([{ read }], index) => {
      const folder = badRecordsFolder(read);
      return folder
        ? (this.findings[index]?.badRecordFiles ?? []).map(({ path }): [string, string] => [folder, path])
        : [];
    });
  }

  /** Runs a statement over the batch. If it is the batch's first, it may be run again, as in `repeatably`. */
  async run<R>(sql: string, statement: (sql: string) => Promise<R>): Promise<R> {
    if (this.#phase === "unread") return this.repeatably(() => this.run(sql, statement));
    const result = await this.#parts.execution.run(sql, statement, this.#supplied);
    if (!this.#readsStream(sql)) return result;
    this.#count();
    if (this.#phase === "read" && !(await this.#unchanged())) throw keptChanging();
    return result;
  }

  /**
   * Does the batch's first work. A file may change while it is read, and the work is then done again over fresh slices.
   * `prepare` is called once the slices are known, and may `adopt` a reading of them.
   */
  async repeatably<R>(work: () => Promise<R>, prepare?: () => Promise<void>): Promise<R> {
    this.#phase = "reading";
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      await this.#readSlices();
      await prepare?.();
      try {
        if (this.#supplied.size === 0) await this.#supply();
        const result = await work();
        if (!(await this.#unchanged())) continue;
        this.#phase = "read";
        return result;
      } catch (error) {
        if (await this.#unchanged()) throw error;
      }
    }
    throw keptChanging();
  }

  /** Takes over the scans and the counts of another reading of the same input. */
  adopt(other: BatchInput): void {
    this.#supplied = other.#supplied;
    this.rows = other.rows;
  }

  /** Keeps the files that could not be read out of the batch's progress. */
  async leaveOutSetAside(): Promise<void> {
    const slices = this.slices.map(async (slice, index) => {
      const paths = this.findings[index]?.setAside.map(({ path }) => path) ?? [];
      return paths.length > 0 && slice?.without ? slice.without(paths) : slice;
    });
    this.slices = await Promise.all(slices);
  }

  /** Whether a statement reads only tables. Any connection can then run it, as no scan needs counting or mending. */
  readsOnlyTables(sql: string): boolean {
    const { plan, execution } = this.#parts;
    return [...execution.compiler.leaves].every(
      ([slot, leaf]) => leaf.kind === "held" || plan.statics.has(leaf) || !sql.includes(slot),
    );
  }

  #readsStream(sql: string): boolean {
    return [...this.#parts.execution.compiler.leaves].some(
      ([slot, { kind }]) => kind === "stream" && sql.includes(slot),
    );
  }

  async #readSlices(): Promise<void> {
    const slices: (Slice | undefined)[] = [];
    for (const [index, source] of this.#parts.sources.entries())
      slices.push(this.#ranges[index] === null ? undefined : await source.read(this.#ranges[index]));
    this.slices = slices;
    this.rows = slices.map(() => 0);
    this.#supplied = new Map();
  }

  async #unchanged(): Promise<boolean> {
    return (await Promise.all(this.slices.map((slice) => slice?.unchanged() ?? true))).every(Boolean);
  }

  async #supply(): Promise<void> {
    const { plan } = this.#parts;
    this.#supplied = new Map([...plan.statics].map(([leaf, { name }]) => [leaf, { sql: `FROM ${name}` }]));
    const marks = this.#marks();
    for (const [index, leaves] of plan.sources.entries()) {
      const rows = await this.#rowsOf(leaves[0], this.slices[index]);
      const needsMark = plan.hasJoin || plan.sources.length > 1 || leaves.length > 1;
      for (const leaf of leaves)
        this.#supplied.set(leaf, needsMark ? estimated(rows, leaf.output.length, marks[index]) : rows);
    }
  }

  /** Each source's estimated rows, made distinct so that they also tell the sources apart in a profile. */
  #marks(): number[] {
    const { length } = this.slices;
    return this.slices.map((slice, index) => {
      const rows = slice?.data.kind === "lines" ? slice.data.lines : bytesOf([slice]) / BYTES_PER_ROW;
      return (Math.floor(rows / length) + 1) * length + index;
    });
  }

  async #rowsOf({ read, output }: StreamLeaf, slice: Slice | undefined): Promise<LeafRows> {
    const { execution } = this.#parts;
    if (!slice) return { sql: noRows(output) };
    if (slice.data.kind === "files") return execution.scan({ ...read, schema: output }, slice.data.files, true);
    if (slice.data.kind === "rows")
      return { ...(await execution.localRows(output, slice.data.rows)), inputRows: slice.data.rows.length };
    if (slice.data.kind === "generated") return { sql: slice.data.sql, inputRows: slice.data.count };
    const { blocks, records } = slice.data;
    const lines = await lineRows(blocks, records?.columns ?? output, execution);
    return records ? records.scan(lines, execution.tools) : lines;
  }

  /** Several statements may read one source, and each reads it whole or not at all. */
  #count(): void {
    const { plan, profile } = this.#parts;
    const fromFiles = this.slices.some((slice) => slice?.data.kind === "files") ? rowsRead(profile, this.#marks()) : [];
    this.rows = this.slices.map((slice, index) => {
      if (!slice) return 0;
      if (slice.data.kind === "lines") return slice.data.lines;
      return this.#supplied.get(plan.sources[index][0])?.inputRows ?? Math.max(this.rows[index], fromFiles[index]);
    });
  }
}

export function badRecordsFolder({ options }: ReadRequest): string | undefined {
  return splitOption(options, "badRecordsPath")[0];
}

function estimated(rows: LeafRows, columns: number, estimate: number): LeafRows {
  return {
    sql: withEstimate(rows.sql, columns, estimate),
    malformedRows: rows.malformedRows,
    inputRows: rows.inputRows,
    findings: rows.findings,
    async recover(error) {
      const careful = await rows.recover?.(error);
      return careful && { ...careful, ...estimated(careful, columns, estimate) };
    },
  };
}

function keptChanging(): MillraceError {
  return new MillraceError(
    "INPUT_KEPT_CHANGING",
    "The batch's files kept changing while they were read. Nothing was committed: start the query again.",
  );
}
