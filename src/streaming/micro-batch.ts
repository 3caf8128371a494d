import { randomInt } from "node:crypto";
import fs from "node:fs/promises";
import { type Change, type Checkpoint, type Json, jsonChange } from "../contracts/checkpoint.js";
import type { Clock } from "../contracts/clock.js";
import type { Sink } from "../contracts/sink.js";
import type { Source } from "../contracts/source.js";
import { BatchInput, type InputParts } from "./batch-input.js";
import { BatchOutput, type OutputParts } from "./batch-output.js";
import { BatchStages, type StageParts } from "./batch-stages.js";
import { COMMIT_KEY, type Commit, INTENT_KEY, type Intent, inSource } from "./journal.js";
import { together } from "./lanes.js";
import { type BatchReport, type OperatorReport, Stopwatch } from "./progress.js";
import type { Recovery } from "./recovery.js";
import type { PreparedSides, SideOutputs } from "./side-output.js";
import { GrowthWarnings } from "./state/growth.js";
import type { StateStore } from "./state/state-store.js";
import { Watermarks } from "./watermarks.js";

const BATCHES_BETWEEN_TIDYING = 500;

export interface BatchParts extends InputParts, OutputParts, StageParts {
  readonly sources: readonly Source<unknown>[];
  readonly checkpoint: Checkpoint;
  readonly sink: Sink<unknown>;
  readonly sinkFormat: string;
  readonly sides: SideOutputs;
  readonly state: StateStore;
  readonly clock: Clock;
}

/** What a batch has made ready for its commit. */
interface Outcome {
  readonly prepared: unknown;
  readonly sides: PreparedSides;
  readonly stateChanges: readonly Change[];
}

/** Runs batches one at a time by the four steps of docs/architecture.md: intent, run, commit, publish. */
export class MicroBatches {
  readonly #parts: BatchParts;
  readonly #watermarks: Watermarks;
  readonly #growth: GrowthWarnings;
  #replay: Intent | undefined;
  #applied: Promise<void> | undefined;
  #nextId: number;
  #offsets: readonly Json[];
  #nextTimer = Number.POSITIVE_INFINITY;

  constructor(parts: BatchParts, { commit, replay, nextBatchId }: Recovery) {
    const { plan, options, execution, clock } = parts;
    this.#parts = parts;
    this.#watermarks = new Watermarks(plan, commit?.watermarks, options, execution.tools.settings, clock.now());
    this.#growth = new GrowthWarnings(plan.operators, execution.runtime.log);
    this.#replay = replay;
    this.#nextId = nextBatchId;
    this.#offsets = commit?.offsets ?? parts.sources.map(() => null);
  }

  /** When there may be work even with no input. It is infinite if never. */
  get dueAt(): number {
    return Math.min(this.#nextTimer, this.#watermarks.quietAt ?? Number.POSITIVE_INFINITY);
  }

  hasPending(): boolean {
    const { sources, clock } = this.#parts;
    const isDue = this.#replay !== undefined || this.#watermarks.moved || this.dueAt <= clock.now();
    return isDue || sources.some((source) => source.hasPending());
  }

  /** Undefined if there was nothing to do. With `onlyLogged`, it takes only input that could not be asked for again. */
  async runNext(onlyLogged = false): Promise<BatchReport | undefined> {
    const { plan, execution, clock, checkpoint } = this.#parts;
    const watch = new Stopwatch(clock.now());
    const intent = this.#replay ? await this.#resume(this.#replay) : await this.#plan(onlyLogged, watch);
    if (!intent) return undefined;
    execution.runtime.database.scratch.ensure();
    // Nothing that the stages do outlasts a crash, so only the sink need wait for the disk.
    const logged = this.#replay
      ? Promise.resolve()
      : watch.aside("walCommit", checkpoint.write([jsonChange(INTENT_KEY, intent)]));
    const { batchId } = intent;
    execution.startTime = intent.time;
    execution.seed = intent.seed;

    const input = new BatchInput(this.#parts, intent.ranges);
    const stages = new BatchStages(this.#parts, input, intent, this.#watermarks.used);
    const output = new BatchOutput(intent, this.#parts, input);
    await together([logged, stages.run()]);
    const outcome = await this.#write(input, stages, output).finally(() => output.expire());
    const operators = await this.#operatorReports(stages);
    const observedMetrics = await stages.metrics();
    this.#warnOfLostInput(input, batchId);
    watch.lap("addBatch");

    const startOffsets = this.#offsets;
    // A commit mostly waits for the disk. If it fails, the query ends, and its state in memory goes with it.
    this.#applied = this.#parts.state.apply();
    this.#applied.catch(() => {});
    await this.#commit(intent, input, outcome).catch(async (error: unknown) => {
      await Promise.allSettled([this.#applied]);
      throw error;
    });
    watch.lap("commitOffsets");
    return {
      batchId,
      watch,
      startOffsets,
      endOffsets: this.#offsets,
      inputRows: input.rows,
      malformedRows: input.malformedRows,
      findings: input.findings,
      outputRows: output.rows,
      operators,
      observedMetrics,
      watermark: intent.watermark,
      eventTimes: plan.meters.find(({ times }) => times)?.times,
    };
  }

  /** Must precede the first batch and follow each. No reader of the output needs this work, so it waits until a batch is reported. */
  async settle(): Promise<void> {
    const { plan, execution, connection, ahead } = this.#parts;
    await this.#applied;
    let nextTimer = Number.POSITIVE_INFINITY;
    for (const { operator } of plan.operators)
      nextTimer = Math.min(nextTimer, (await operator.nextTimer?.(connection)) ?? nextTimer);
    this.#nextTimer = nextTimer;
    this.#growth.check();
    await execution.cleanUp();
    await ahead.settle();
    if ((this.#nextId + 1) % BATCHES_BETWEEN_TIDYING === 0) await execution.runtime.database.tidy();
  }

  async #plan(onlyLogged: boolean, watch: Stopwatch): Promise<Intent | undefined> {
    const { plan, sources, connection } = this.#parts;
    const time = watch.startedAt;
    // All are asked at the same moment, so that input which arrived together is in one batch.
    const planned = sources.map(async (source) =>
      onlyLogged && !source.logsInput ? null : ((await source.plan()) ?? null),
    );
    const ranges = await together(planned);
    if (ranges.every((range) => range === null)) {
      await this.#watermarks.passQuietInputs(time, connection);
      if (!this.#watermarks.moved && this.#nextTimer > time) return undefined;
    }
    watch.lap("latestOffset");
    const staticVersions = await this.#refreshStatics();
    watch.lap("getBatch");
    const watermark = plan.meters.length > 0 ? this.#watermarks.next : undefined;
    return { batchId: this.#nextId, ranges, staticVersions, time, seed: randomInt(2 ** 47), watermark };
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

  async #write(input: BatchInput, stages: BatchStages, output: BatchOutput): Promise<Outcome> {
    const { plan, sink, state, sides } = this.#parts;
    if (plan.showsWholeState) await state.apply();
    const [prepared, stateChanges] = await together([sink.write(output), state.store(output.id)]);
    await input.leaveOutSetAside();
    const badRecords = input.badRecordFiles.map(
      ([folder, written]) => [folder, (file: string) => fs.copyFile(written, file)] as const,
    );
    return { prepared, stateChanges, sides: await sides.prepare(output.id, [...stages.lateFiles(), ...badRecords]) };
  }

  async #operatorReports(stages: BatchStages): Promise<OperatorReport[]> {
    const { plan, state } = this.#parts;
    const reports: OperatorReport[] = [];
    for (const stage of plan.operators.toSorted((first, second) => first.rank - second.rank)) {
      const { name, tables } = stage.operator;
      reports.push({
        name,
        tables: tables.map((table) => ({ ...table.changes, rows: table.rows, bytes: state.bytesOf(table) })),
        lateSample: await stages.lateSample(stage),
      });
    }
    return reports;
  }

  async #commit(intent: Intent, input: BatchInput, { prepared, sides, stateChanges }: Outcome): Promise<void> {
    const { plan, sink, checkpoint, state } = this.#parts;
    const { batchId, time, watermark = this.#watermarks.next } = intent;
    this.#offsets = input.slices.map((slice, index) => slice?.endOffset ?? this.#offsets[index]);
    const watermarks = this.#watermarks.advance(watermark, time);
    const commit: Commit = {
      batchId,
      offsets: this.#offsets,
      tables: state.pieces,
      watermarks: plan.meters.length > 0 || watermarks.next > 0 ? watermarks : undefined,
      sink: this.#parts.sinkFormat,
      prepared,
      sides,
    };
    const progress = input.slices.flatMap((slice, index) => inSource(index, slice?.progress ?? []));
    await checkpoint.write([...stateChanges, ...progress, jsonChange(COMMIT_KEY, commit)]);
    this.#replay = undefined;
    this.#nextId = batchId + 1;

    await sink.publish?.(prepared);
    await this.#parts.sides.publish(sides);
    checkpoint.mark(batchId);
    for (const slice of input.slices) await slice?.committed();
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
