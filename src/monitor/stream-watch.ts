import type { Sink } from "../contracts/sink.js";
import type { StreamParts, StreamWatch } from "../engine/duckdb/watcher.js";
import type { RunningQuery, StreamingQueryProgress } from "../engine/running-query.js";
import { messageOf } from "../errors/millrace-error.js";
import type { Trigger } from "../plan/command.js";
import { addTotals, joinPoints, NO_TOTALS, newestRecords } from "./activity.js";
import { counted, durationText } from "./figures.js";
import type { Audience } from "./monitoring.js";
import { placeOf } from "./operator-text.js";
import { OutputSampler } from "./output-sampler.js";
import { faultOf, PlanMeter } from "./plan-meter.js";
import { pointOf, Timeline } from "./points.js";
import type { Fault, Point, QueryReport, Run, SetAside } from "./reports.js";
import { setAsideIn } from "./set-aside.js";
import { tapped } from "./stream-work.js";
import { TerminalTask } from "./terminal.js";
import { Throttle } from "./throttle.js";

const REPORT_MS = 250;
const SAMPLE_MS = 500;
const SAVE_MS = 5000;
/** A query that has run no statement for this long has caught up, and leaves the terminal. */
const CAUGHT_UP_MS = 300;

const PHASES: Readonly<Record<string, string>> = {
  latestOffset: "Finding input",
  getBatch: "Loading static tables",
  walCommit: "Logging the intent",
  addBatch: "Running",
  commitOffsets: "Committing",
};

export function triggerText(trigger: Trigger): string {
  if (trigger.kind === "processingTime") return `every ${durationText(trigger.milliseconds)}`;
  return trigger.kind === "availableNow" ? "available now" : "on arrival";
}

export async function watchStream(parts: StreamParts, audience: Audience): Promise<StreamWatch> {
  const { request, query, execution } = parts;
  const sink = [`Write ${request.format}`, placeOf([], request.options)] as const;
  const meter = new PlanMeter(query, sink, request.options, execution, parts.tableOwners);
  if (audience.onReport || audience.history) {
    await meter.start(parts.profile);
    for (const [connection, profile] of parts.spare) await meter.start(profile, connection);
  }
  const sampler = audience.onReport && new OutputSampler(parts, await execution.runtime.database.connect());
  const watch = new QueryWatch(parts, audience, meter, sampler);
  if (audience.terminal) await watch.showInTerminal();
  return watch;
}

/** Follows one run of a streaming query. Between batches it does nothing. */
class QueryWatch implements StreamWatch {
  readonly #parts: StreamParts;
  readonly #audience: Audience;
  readonly #meter: PlanMeter;
  readonly #sampler: OutputSampler | undefined;
  readonly #startedAt = Date.now();
  readonly #timeline = new Timeline();
  readonly #phases = Object.entries(PHASES).map(([key, name]) => ({ key, name, ms: 0 }));
  readonly #reporting = new Throttle(REPORT_MS, () => this.#reportBatches());
  readonly #sampling = new Throttle(SAMPLE_MS, () => this.#reportOutput());
  readonly #saving = new Throttle(SAVE_MS, () => this.#save("running"));
  #query: RunningQuery | undefined;
  #task: TerminalTask | undefined;
  #totals = NO_TOTALS;
  #unreported: { point: Point; progress: StreamingQueryProgress; setAside: SetAside[] } | undefined;
  #sampled = Promise.resolve();

  constructor(parts: StreamParts, audience: Audience, meter: PlanMeter, sampler: OutputSampler | undefined) {
    this.#parts = parts;
    this.#audience = audience;
    this.#meter = meter;
    this.#sampler = sampler;
  }

  async showInTerminal(): Promise<void> {
    const { request, execution } = this.#parts;
    let idleSince: number | undefined;
    const task = new TerminalTask(
      () => {
        const { batches, inputRows } = this.#totals;
        return `${request.name ?? "query"}: ${counted(batches, "batch", "batches")}, ${counted(inputRows, "row")} read`;
      },
      // A shell's prompt has the line while it reads keys.
      () => process.stdin.isRaw === true || (idleSince !== undefined && performance.now() - idleSince > CAUGHT_UP_MS),
    );
    await task.measure(execution.connection);
    execution.connection.listeners.push({
      began() {
        task.check();
        idleSince = undefined;
        task.begin();
      },
      ended: () => (idleSince = performance.now()),
    });
    this.#task = task;
  }

  tap(sink: Sink<unknown>): Sink<unknown> {
    return tapped(sink, (taken) => {
      this.#meter.endOutput();
      return this.#sampler?.grab(taken);
    });
  }

  measure(sql: string, profile: string): void {
    this.#meter.read(sql, () => profile);
  }

  follow(query: RunningQuery): void {
    this.#query = query;
    const { id, runId, name } = query;
    const { outputMode, trigger } = this.#parts.request;
    const facts = { id, runId, name, startedAt: this.#startedAt, outputMode, trigger: triggerText(trigger) };
    this.#report({ kind: "started", facts, plan: this.#meter.graph() });
    this.#save("running");
    query.progress$.subscribe((progress) => this.#add(progress));
    void query.ended.then(() => {
      const fault = query.failure && faultOf(query.failure, this.#meter.options);
      this.#save(fault ? "failed" : "succeeded", fault);
      this.#report({ kind: "ended", time: Date.now(), fault });
    });
  }

  async close(): Promise<void> {
    this.#task?.end();
    for (const throttle of [this.#reporting, this.#sampling, this.#saving]) throttle.flush();
    await this.#sampled;
    this.#sampler?.close();
  }

  #add(progress: StreamingQueryProgress): void {
    const point = pointOf(progress);
    this.#totals = addTotals(this.#totals, point);
    this.#meter.endBatch(progress.sources.map(({ numInputRows }) => numInputRows));
    if (this.#audience.history) {
      this.#timeline.add(point);
      for (const phase of this.#phases) phase.ms += progress.durationMs[phase.key] ?? 0;
      this.#saving.ask();
    }
    if (!this.#sampler) return;
    const earlier = this.#unreported;
    this.#unreported = {
      point: earlier ? joinPoints(earlier.point, point) : point,
      progress,
      setAside: newestRecords([...setAsideIn(progress), ...(earlier?.setAside ?? [])]),
    };
    this.#reporting.ask();
    if (this.#sampler.commit({ batchId: progress.batchId, time: point.end, totalRows: point.outputRows }))
      this.#sampling.ask();
  }

  #reportBatches(): void {
    const totals = this.#totals;
    if (this.#unreported)
      this.#report({ kind: "batches", ...this.#unreported, totals, plan: this.#meter.graph(totals.outputRows) });
    this.#unreported = undefined;
  }

  #reportOutput(): void {
    this.#sampled = this.#sampled
      .then(() => this.#sampler?.take())
      .then(
        (output) => output && this.#report({ kind: "output", output }),
        (error: unknown) => this.#audience.log.info(`The page cannot show the latest output: ${messageOf(error)}`),
      );
  }

  #report(report: QueryReport): void {
    if (this.#query) this.#audience.onReport?.(this.#query, report);
  }

  #save(outcome: Run["outcome"], fault?: Fault): void {
    const { history } = this.#audience;
    if (!history || !this.#query) return;
    const { outputRows } = this.#totals;
    history.store.save({
      id: this.#query.runId,
      kind: "streaming",
      name: this.#query.name ?? `stream to ${this.#parts.request.format}`,
      program: history.program,
      outcome,
      startedAt: this.#startedAt,
      durationMs: Date.now() - this.#startedAt,
      outputRows,
      plan: this.#meter.graph(outputRows),
      phases: this.#phases.map(({ name, ms }) => ({ name, ms })),
      points: this.#timeline.points,
      fault,
    });
  }
}
