import { randomInt } from "node:crypto";
import { type Change, type Checkpoint, type Json, jsonChange } from "../contracts/checkpoint.js";
import type { Sink } from "../contracts/sink.js";
import type { Connection } from "../engine/duckdb/connection.js";
import { BatchInput, type InputParts } from "./batch-input.js";
import { BatchOutput, type OutputParts } from "./batch-output.js";
import { COMMIT_KEY, type Commit, INTENT_KEY, type Intent, inSource } from "./journal.js";
import { type BatchReport, Stopwatch } from "./progress.js";
import type { Recovery } from "./recovery.js";
import type { StatePieces } from "./state/state-pieces.js";

export interface BatchParts extends InputParts, OutputParts {
  readonly checkpoint: Checkpoint;
  readonly sink: Sink<unknown>;
  readonly sinkFormat: string;
  readonly pieces?: StatePieces;
  /** A second connection, on which the state is stored while the first writes the output. */
  readonly stateConnection: Connection;
}

/** If one fails, the other must still end before the query closes what it is using. */
async function together<A, B>(first: Promise<A>, second: B | Promise<B>): Promise<[A, B]> {
  await Promise.allSettled([first, second]);
  return [await first, await second];
}

/** Runs batches one at a time by the four steps of docs/architecture.md: intent, run, commit, publish. */
export class MicroBatches {
  readonly #parts: BatchParts;
  #replay: Intent | undefined;
  #nextId: number;
  #offsets: readonly Json[];

  constructor(parts: BatchParts, { commit, replay, nextBatchId }: Recovery) {
    this.#parts = parts;
    this.#replay = replay;
    this.#nextId = nextBatchId;
    this.#offsets = commit?.offsets ?? parts.sources.map(() => null);
  }

  hasPending(): boolean {
    return this.#replay !== undefined || this.#parts.sources.some((source) => source.hasPending());
  }

  /** Undefined if there was no input. With `onlyLogged`, it takes only input that could not be asked for again. */
  async runNext(onlyLogged = false): Promise<BatchReport | undefined> {
    const watch = new Stopwatch();
    const intent = this.#replay ? await this.#resume(this.#replay) : await this.#logIntent(onlyLogged, watch);
    if (!intent) return undefined;
    const { plan, execution, pieces } = this.#parts;
    const { batchId } = intent;
    execution.runtime.database.scratch.ensure();
    execution.startTime = intent.time;
    execution.seed = intent.seed;

    const input = new BatchInput(this.#parts, intent.ranges);
    const output = new BatchOutput(batchId, this.#parts, input);
    const [prepared, stateChanges] = await this.#run(input, output).finally(() => output.expire());
    this.#warnOfLostInput(input, batchId);
    watch.lap("addBatch");

    const startOffsets = this.#offsets;
    const state = plan.aggregation?.state;
    const [, stateRows = 0] = await together(
      this.#commit(batchId, input, prepared, stateChanges),
      state?.rowsWithChanges(this.#parts.stateConnection),
    );
    watch.lap("commitOffsets");
    return {
      batchId,
      watch,
      startOffsets,
      endOffsets: this.#offsets,
      inputRows: input.rows,
      malformedRows: input.malformedRows,
      outputRows: output.rows,
      state: state &&
        pieces && {
          rows: stateRows,
          changedRows: state.changedRows,
          bytes: pieces.pieces.reduce((sum, { bytes }) => sum + bytes, 0),
        },
    };
  }

  /** Must follow each batch. Nobody waits for this work, so it is left until the batch has been reported. */
  async settle(): Promise<void> {
    const { plan, execution, stateConnection } = this.#parts;
    await plan.aggregation?.state.apply(stateConnection);
    await execution.cleanUp();
  }

  async #logIntent(onlyLogged: boolean, watch: Stopwatch): Promise<Intent | undefined> {
    const ranges: unknown[] = [];
    for (const source of this.#parts.sources)
      ranges.push((onlyLogged && !source.logsInput ? undefined : await source.plan()) ?? null);
    if (ranges.every((range) => range === null)) return undefined;
    watch.lap("latestOffset");
    const staticVersions = await this.#refreshStatics();
    watch.lap("getBatch");
    const intent: Intent = {
      batchId: this.#nextId,
      ranges,
      staticVersions,
      time: watch.startedAt,
      seed: randomInt(2 ** 47),
    };
    await this.#parts.checkpoint.write([jsonChange(INTENT_KEY, intent)]);
    watch.lap("walCommit");
    return intent;
  }

  async #resume(intent: Intent): Promise<Intent> {
    const { plan, sink, execution } = this.#parts;
    const versions = await this.#refreshStatics();
    for (const [index, { description }] of [...plan.statics.values()].entries()) {
      if (sink.publish || versions[index] === intent.staticVersions[index]) continue;
      execution.runtime.log.warn(
        `${description} has changed since batch ${intent.batchId} first ran, so the sink may get other rows under the same id.`,
      );
    }
    return intent;
  }

  async #refreshStatics(): Promise<string[]> {
    const versions: string[] = [];
    for (const table of this.#parts.plan.statics.values()) versions.push(await table.refresh());
    return versions;
  }

  async #run(input: BatchInput, output: BatchOutput): Promise<[prepared: unknown, stateChanges: Change[]]> {
    const { plan, sink, pieces, connection, stateConnection } = this.#parts;
    const { aggregation } = plan;
    if (!aggregation || !pieces) return [await sink.write(output), []];
    await input.run(aggregation.changesSql, (sql) => aggregation.state.stage(connection, sql, output.id));
    if (plan.showsWholeState) await aggregation.state.apply(stateConnection);
    return together(sink.write(output), pieces.store(stateConnection, output.id));
  }

  async #commit(batchId: number, input: BatchInput, prepared: unknown, stateChanges: readonly Change[]): Promise<void> {
    const { sink, checkpoint, pieces } = this.#parts;
    this.#offsets = input.slices.map((slice, index) => slice?.endOffset ?? this.#offsets[index]);
    const commit: Commit = {
      batchId,
      offsets: this.#offsets,
      state: pieces?.pieces ?? [],
      sink: this.#parts.sinkFormat,
      prepared,
    };
    const progress = input.slices.flatMap((slice, index) => inSource(index, slice?.progress ?? []));
    await checkpoint.write([...stateChanges, ...progress, jsonChange(COMMIT_KEY, commit)]);
    this.#replay = undefined;
    this.#nextId = batchId + 1;

    await sink.publish?.(prepared);
    for (const slice of input.slices) await slice?.committed();
    checkpoint.mark(batchId);
  }

  #warnOfLostInput({ slices }: BatchInput, batchId: number): void {
    const { sink, execution } = this.#parts;
    const repeated =
      this.#replay && !sink.publish ? " The sink may have had its old rows under the same batch id." : "";
    for (const name of slices.flatMap((slice) => slice?.lost ?? [])) {
      execution.runtime.log.warn(
        `${name} was removed or replaced before batch ${batchId} could read it, so the batch goes on without it.${repeated}`,
      );
    }
  }
}
