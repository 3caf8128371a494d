import fs from "node:fs/promises";
import path from "node:path";
import type { SinkBatch, WrittenFiles } from "../contracts/sink.js";
import type { Connection } from "../engine/duckdb/connection.js";
import { copyToFiles } from "../engine/duckdb/files/copy.js";
import type { PartWriter } from "../engine/duckdb/files/part-writer.js";
import { internalError, MillraceError } from "../errors/millrace-error.js";
import { type Field, T } from "../plan/data-type.js";
import type { Relation } from "../plan/relation.js";
import { type Draft, FilesDraft } from "./ahead/drafts.js";
import type { ReadAhead } from "./ahead/read-ahead.js";
import type { BatchInput } from "./batch-input.js";
import type { Intent } from "./journal.js";
import { type StreamPlan, writesInParallel } from "./planning/stream-plan.js";

export interface OutputParts {
  readonly plan: StreamPlan;
  readonly schema: readonly Field[];
  readonly connection: Connection;
  /** The table that holds a batch for a sink that asks for it. */
  readonly heldName: string;
  readonly writer?: PartWriter;
  readonly ahead: ReadAhead;
}

/** One batch's output, as its sink sees it. */
export class BatchOutput implements SinkBatch {
  readonly id: number;
  rows = 0;
  readonly #parts: OutputParts;
  readonly #input: BatchInput;
  readonly #intent: Intent;
  #held = false;

  constructor(intent: Intent, parts: OutputParts, input: BatchInput) {
    this.id = intent.batchId;
    this.#intent = intent;
    this.#parts = parts;
    this.#input = input;
  }

  async hold(): Promise<Relation> {
    const { plan, schema, connection, heldName } = this.#parts;
    const [[count]] = await this.#input.run(`CREATE OR REPLACE TABLE ${heldName} AS ${plan.outputSql}`, (sql) =>
      connection.rows(sql, [T.bigint]),
    );
    this.rows = Number(count);
    this.#held = true;
    const name = (): string => {
      if (this.#held) return heldName;
      throw new MillraceError(
        "BATCH_NO_LONGER_AVAILABLE",
        `Batch ${this.id} is over. Await everything that uses its DataFrame inside the foreachBatch function.`,
      );
    };
    return { kind: "held", schema, table: { name } };
  }

  async writeFiles(target: string, single: boolean): Promise<WrittenFiles> {
    const { plan, connection, writer } = this.#parts;
    if (!writer) throw internalError("A sink with no file format tried to write files.");
    if (writer.splits) return this.#writePartitions(writer, target);
    let parallel: boolean | undefined;
    const copy = (): Promise<WrittenFiles> =>
      this.#input.run(writer.file.select(plan.outputSql), (sql) => {
        parallel ??= !single && writesInParallel(plan, this.#input.bytes);
        return copyToFiles(connection, sql, writer.file, target, parallel);
      });
    const written = await (plan.stages.length > 0 ? copy() : this.#draftOr(copy, target));
    this.rows = written.rows;
    return written;
  }

  async #draftOr(copy: () => Promise<WrittenFiles>, target: string): Promise<WrittenFiles> {
    let draft: Draft | undefined;
    const take = async (): Promise<void> => {
      draft = await this.#parts.ahead.take(this.#input, this.#intent, true);
    };
    const found = await this.#input.repeatably(async () => (draft instanceof FilesDraft ? draft : copy()), take);
    return found instanceof FilesDraft ? ((await found.moveTo(target)) ?? copy()) : found;
  }

  async #writePartitions(writer: PartWriter, target: string): Promise<WrittenFiles> {
    await fs.mkdir(target);
    const fileFor = (index: number): string => path.join(target, String(index));
    const parts = await writer.write(this.#parts.plan.outputSql, fileFor, (sql, statement) =>
      this.#input.run(sql, statement),
    );
    this.rows = parts.reduce((total, { rows }) => total + rows, 0);
    return { rows: this.rows, files: parts.map(({ file }) => file), partitions: parts.map(({ folder }) => folder) };
  }

  /** Ends the sink's use of the held rows. */
  expire(): void {
    this.#held = false;
  }
}
