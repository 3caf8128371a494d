// Keeps the first rows of the latest batch that had any. Each batch pays only for grabbing them, since a later one may be
// empty. They are turned into text when a report is due.
import fs from "node:fs";
import type { FileRange } from "../contracts/file-format.js";
import { parsePartitionFolder } from "../contracts/partition-folders.js";
import type { WrittenFiles } from "../contracts/sink.js";
import type { Connection } from "../engine/duckdb/connection.js";
import { Execution } from "../engine/duckdb/execution.js";
import type { StreamParts } from "../engine/duckdb/watcher.js";
import { simpleString } from "../plan/data-type.js";
import type { Relation } from "../plan/relation.js";
import { showPlan } from "../plan/show-plan.js";
import type { ValueRow } from "../plan/value.js";
import { shortened } from "./figures.js";
import type { OutputSample } from "./reports.js";
import { streamRows } from "./stream-work.js";

const MOST_ROWS = 20;
const MOST_COLUMNS = 50;
const LONGEST_CELL = 200;
const MOST_FILES = 4;
/** A sink's files may be moved away as soon as they are published, so their heads are copied. */
const HEAD_BYTES = 2 ** 16;

type Grabbed = () => Promise<readonly ValueRow[]>;
type BatchFacts = Pick<OutputSample, "batchId" | "time" | "totalRows">;

/** The start of a file, or undefined if it cannot be read without the rest. */
function headOf(file: string, inLines: boolean): Buffer | undefined {
  const descriptor = fs.openSync(file, "r");
  try {
    const { size } = fs.fstatSync(descriptor);
    if (size > HEAD_BYTES && !inLines) return undefined;
    const head = Buffer.allocUnsafe(Math.min(size, HEAD_BYTES));
    fs.readSync(descriptor, head);
    if (size <= HEAD_BYTES) return head;
    const lines = head.subarray(0, head.lastIndexOf("\n") + 1);
    const isGzip = head[0] === 0x1f && head[1] === 0x8b;
    return isGzip || lines.length === 0 ? undefined : lines;
  } finally {
    fs.closeSync(descriptor);
  }
}

export class OutputSampler {
  readonly #parts: StreamParts;
  /** Its own, so that it works beside the sink and stays out of the batch's profile. */
  readonly #connection: Connection;
  #uncommitted: Grabbed | undefined;
  #latest: { readonly grabbed: Grabbed; readonly batch: BatchFacts } | undefined;
  #working: Promise<unknown> = Promise.resolve();

  constructor(parts: StreamParts, connection: Connection) {
    this.#parts = parts;
    this.#connection = connection;
  }

  /** Grabs the rows of a batch as its sink takes them. It never fails. */
  async grab(taken: Relation | WrittenFiles): Promise<void> {
    try {
      this.#uncommitted = "files" in taken ? await this.#fromFiles(taken) : await this.#fromTable(taken);
    } catch {
      // The sink's own use of the rows reports whatever is wrong with them.
      this.#uncommitted = undefined;
    }
  }

  /** Called once a batch has committed. Gives whether it had rows. */
  commit(batch: BatchFacts): boolean {
    const grabbed = this.#uncommitted;
    this.#uncommitted = undefined;
    if (grabbed) this.#latest = { grabbed, batch };
    return grabbed !== undefined;
  }

  /** Undefined if there is nothing new. */
  async take(): Promise<OutputSample | undefined> {
    if (!this.#latest) return undefined;
    const { grabbed, batch } = this.#latest;
    this.#latest = undefined;
    const { query, collect } = this.#parts;
    const shown = query.output.slice(0, MOST_COLUMNS);
    const rows = await grabbed();
    streamRows.add(rows);
    const isText = shown.every(({ type }) => /^(string|boolean|\w*int)$/.test(type.kind));
    const cells = isText
      ? rows
      : await collect(showPlan({ kind: "local", schema: shown, rows }, shown.length, MOST_ROWS));
    return {
      ...batch,
      columns: shown.map(({ name, type }) => ({
        name: shortened(name, LONGEST_CELL),
        type: shortened(simpleString(type), LONGEST_CELL),
      })),
      rows: rows.map((row, at) =>
        shown.map((_, index) => (row[index] === null ? null : shortened(String(cells[at][index]), LONGEST_CELL))),
      ),
    };
  }

  close(): void {
    this.#connection.close();
  }

  #inTurn<R>(work: () => Promise<R>): Promise<R> {
    const result = this.#working.then(work);
    this.#working = result.catch(() => {});
    return result;
  }

  #firstRows(from: string): Promise<ValueRow[]> {
    const types = this.#parts.query.output.slice(0, MOST_COLUMNS).map(({ type }) => type);
    const names = types.map((_, index) => `s${index}`);
    const list = names.map((name, index) =>
      types[index].kind === "string" ? `left(${name}, ${LONGEST_CELL + 1})` : name,
    );
    return this.#connection.rows(
      `SELECT ${list.join(", ")} FROM ${from} AS t(${names.join(", ")}) LIMIT ${MOST_ROWS}`,
      types,
    );
  }

  async #fromTable(held: Relation): Promise<Grabbed | undefined> {
    if (held.kind !== "held") return undefined;
    const table = held.table.name();
    const rows = await this.#inTurn(() => this.#firstRows(table));
    return rows.length > 0 ? async () => rows : undefined;
  }

  async #fromFiles({ rows, files, partitions }: WrittenFiles): Promise<Grabbed | undefined> {
    if (rows === 0) return undefined;
    const first = files.slice(0, MOST_FILES);
    const heads = first.map((file) => headOf(file, this.#parts.request.format.toLowerCase() !== "parquet"));
    const read = (): Promise<ValueRow[]> => this.#inTurn(() => this.#readBack(first, heads, partitions));
    if (!heads.includes(undefined)) return read;
    const found = await read();
    return async () => found;
  }

  async #readBack(
    files: readonly string[],
    heads: readonly (Buffer | undefined)[],
    partitions: WrittenFiles["partitions"],
  ): Promise<ValueRow[]> {
    const { request, query, execution: main } = this.#parts;
    const schema = query.output;
    const execution = new Execution(main.runtime, this.#connection, main.tools.settings);
    try {
      const ranges = files.map((file, index): FileRange => {
        const head = heads[index];
        const path = head ? execution.tools.scratchPath() : file;
        if (head) fs.writeFileSync(path, head);
        const partition = partitions?.[index].split(/[\\/]/).flatMap((name) => {
          const pair = parsePartitionFolder(name);
          return pair ? [pair] : [];
        });
        return { path, start: 0, end: fs.statSync(path).size, whole: true, partition };
      });
      const options = { detect: "false", ...request.options };
      const leaf = { kind: "local", rows: [], output: schema.map((column, id) => ({ ...column, id })) } as const;
      const scan = await execution.scan({ format: request.format, options, schema, streaming: true }, ranges, false);
      const sql = execution.compiler.query(leaf);
      return await execution.run(sql, (filled) => this.#firstRows(`(${filled})`), new Map([[leaf, scan]]));
    } finally {
      await execution.cleanUp();
    }
  }
}
