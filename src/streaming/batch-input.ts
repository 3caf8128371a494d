import type { Slice, Source } from "../contracts/source.js";
import { withEstimate } from "../dialect/estimate.js";
import type { InputLeaf } from "../engine/duckdb/compile/plan-compiler.js";
import type { Execution, LeafRows } from "../engine/duckdb/execution.js";
import { noRows } from "../engine/duckdb/execution.js";
import { MillraceError } from "../errors/millrace-error.js";
import { lineRows } from "./line-rows.js";
import { rowsRead } from "./row-counter.js";
import type { StreamLeaf, StreamPlan } from "./stream-plan.js";

/** Errs toward many rows, since a hash table on the static side lets a big batch stream through the join. */
const BYTES_PER_ROW = 4;
const MOST_ATTEMPTS = 5;

export interface InputParts {
  readonly plan: StreamPlan;
  readonly sources: readonly Source<unknown>[];
  readonly execution: Execution;
  /** Where the connection leaves its profiles, if a source reads files. */
  readonly profile: string;
}

function bytesOf(slice: Slice | undefined): number {
  if (!slice) return 0;
  if (slice.data.kind === "rows") return slice.data.rows.length * BYTES_PER_ROW;
  return slice.data.kind === "lines"
    ? slice.data.bytes
    : slice.data.files.reduce((total, { start, end }) => total + end - start, 0);
}

/** One batch's slices of the sources, and the running of statements over them. */
export class BatchInput {
  /** Undefined for a source that has nothing in this batch. */
  slices: readonly (Slice | undefined)[] = [];
  rows: readonly number[] = [];
  readonly #parts: InputParts;
  readonly #ranges: readonly unknown[];
  #supplied = new Map<InputLeaf, LeafRows>();
  #used = false;

  constructor(parts: InputParts, ranges: readonly unknown[]) {
    this.#parts = parts;
    this.#ranges = ranges;
  }

  get bytes(): number {
    return this.slices.reduce((total, slice) => total + bytesOf(slice), 0);
  }

  get malformedRows(): number[] {
    return this.#parts.plan.sources.map(
      ([leaf], index) => (this.slices[index]?.malformedRows ?? 0) + (this.#supplied.get(leaf)?.malformedRows ?? 0),
    );
  }

  /**
   * Runs a statement over the batch. A file may change while it is read; the first statement is then run again over
   * fresh slices, so it must be one that can be repeated.
   */
  async run<R>(sql: string, statement: (sql: string) => Promise<R>): Promise<R> {
    const { execution } = this.#parts;
    if (this.#used) {
      const result = await execution.run(sql, statement, this.#supplied);
      if (this.#readsStream(sql) && !(await this.#unchanged())) throw keptChanging();
      return result;
    }
    this.#used = true;
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      await this.#readSlices();
      try {
        await this.#supply();
        const result = await execution.run(sql, statement, this.#supplied);
        this.#count();
        if (await this.#unchanged()) return result;
      } catch (error) {
        if (await this.#unchanged()) throw error;
      }
    }
    throw keptChanging();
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
      const rows = slice?.data.kind === "lines" ? slice.data.lines : bytesOf(slice) / BYTES_PER_ROW;
      return (Math.floor(rows / length) + 1) * length + index;
    });
  }

  async #rowsOf({ read, output }: StreamLeaf, slice: Slice | undefined): Promise<LeafRows> {
    const { execution } = this.#parts;
    if (!slice) return { sql: noRows(output) };
    if (slice.data.kind === "files") return execution.scan({ ...read, schema: output }, slice.data.files, true);
    if (slice.data.kind === "rows")
      return { ...(await execution.localRows(output, slice.data.rows)), inputRows: slice.data.rows.length };
    return lineRows(slice.data.blocks, output, execution);
  }

  #count(): void {
    const fromFiles = this.slices.some((slice) => slice?.data.kind === "files")
      ? rowsRead(this.#parts.profile, this.#marks())
      : [];
    this.rows = this.slices.map((slice, index) =>
      slice?.data.kind === "lines"
        ? slice.data.lines
        : slice
          ? (this.#supplied.get(this.#parts.plan.sources[index][0])?.inputRows ?? fromFiles[index])
          : 0,
    );
  }
}

function estimated(rows: LeafRows, columns: number, estimate: number): LeafRows {
  return {
    sql: withEstimate(rows.sql, columns, estimate),
    malformedRows: rows.malformedRows,
    inputRows: rows.inputRows,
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
