import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { Action, BeforeRun } from "../engine/duckdb/watcher.js";
import { describeOrigin, type Origin } from "../errors/origin.js";
import { redact } from "../errors/redact.js";
import type { Audience } from "./monitoring.js";
import { asWritten, type OperatorText, placeOf } from "./operator-text.js";
import { faultOf, PlanMeter } from "./plan-meter.js";
import type { Run } from "./reports.js";
import { isStreamWork, nodesOf } from "./stream-work.js";
import { TerminalTask } from "./terminal.js";

/** An action that lasts this long is saved while it runs, so that it leaves a trace if its process is killed. */
export const SAVED_AFTER_MS = 1000;

/** As Spark names a job: "show at report.ts:12". */
export function nameOf({ format, query }: Partial<Action>, origin: Origin): string {
  const stack = origin.kind === "call" ? (origin.trace.stack ?? "") : "";
  const methods = [...stack.matchAll(/at (?:async )?_?(?:DataFrame|Frame[A-Z]|_?RDD|Rdd[A-Z])\w*\.([a-z]\w*) /g)];
  const method = format ? `write ${format}` : (methods.at(-1)?.[1] ?? "query");
  const [, file, line] = /^At (.+):(\d+):\d+$/.exec(describeOrigin(origin) ?? "") ?? [];
  if (file) return `${method} at ${path.basename(file)}:${line}`;
  const written = query && nodesOf(query).find((plan) => plan.origin?.kind === "sql")?.origin;
  const place = written && /line \d+/.exec(describeOrigin(written) ?? "");
  return place ? `${method} at ${place}` : method;
}

/** Runs a batch query, with its progress in the terminal and its record in the history. */
export async function watchAction<R>(
  action: Action,
  origin: Origin,
  { history, terminal }: Audience,
  run: (beforeRun?: BeforeRun) => Promise<R>,
): Promise<R> {
  if (isStreamWork(action.query)) return run();
  const name = nameOf(action, origin);
  const task = terminal ? new TerminalTask(() => name) : undefined;
  const record = history && new ActionRecord(action, name, history);
  task?.begin();
  try {
    const result = await run(async (plan, execution) => {
      await task?.measure(execution.connection);
      await record?.beforeRun(plan, execution);
    });
    record?.end("succeeded");
    return result;
  } catch (error) {
    record?.end("failed", error);
    throw error;
  } finally {
    task?.end();
  }
}

class ActionRecord {
  readonly #action: Action;
  readonly #history: NonNullable<Audience["history"]>;
  readonly #start: Pick<Run, "id" | "name" | "startedAt">;
  readonly #timer = setTimeout(() => this.#save("running"), SAVED_AFTER_MS).unref();
  /** Each phase, and when it began. */
  readonly #phases = [{ name: "Planning", from: performance.now() }];
  #meter: PlanMeter | undefined;
  #profile: string | undefined;
  #lastStatement = 0;

  constructor(action: Action, name: string, history: NonNullable<Audience["history"]>) {
    this.#action = action;
    this.#history = history;
    this.#start = { id: randomUUID(), name: redact(name), startedAt: Date.now() };
  }

  readonly beforeRun: BeforeRun = async (running, execution) => {
    const plan = asWritten(running);
    const { format, path: target, options = {} } = this.#action;
    const sink: OperatorText = format
      ? [`Write ${format}`, placeOf(target ? [target] : [], options)]
      : ["Result", plan.output.map(({ name }) => name).join(", ")];
    this.#meter = new PlanMeter(plan, sink, options, execution);
    this.#profile = execution.runtime.database.scratch.newPath(".json");
    await this.#meter.start(this.#profile);
    execution.connection.listeners.push({ ended: () => (this.#lastStatement = performance.now()) });
    this.#phases.push({ name: "Running", from: performance.now() });
    if (performance.now() - this.#phases[0].from > SAVED_AFTER_MS) this.#save("running");
  };

  end(outcome: "succeeded" | "failed", error?: unknown): void {
    clearTimeout(this.#timer);
    if (this.#profile) fs.rmSync(this.#profile, { force: true });
    this.#meter?.endBatch();
    if (outcome === "succeeded" && this.#lastStatement > 0)
      this.#phases.push({
        name: this.#action.format ? "Publishing files" : "Fetching rows",
        from: this.#lastStatement,
      });
    this.#save(outcome, error);
  }

  #save(outcome: Run["outcome"], error?: unknown): void {
    const now = performance.now();
    const phases = this.#phases.map(({ name, from }, index, all) => ({
      name,
      ms: (all[index + 1]?.from ?? now) - from,
    }));
    this.#history.store.save({
      ...this.#start,
      kind: "batch",
      program: this.#history.program,
      outcome,
      durationMs: now - this.#phases[0].from,
      outputRows: outcome === "succeeded" ? (this.#meter?.rows ?? null) : null,
      plan: this.#meter?.graph() ?? [],
      phases,
      points: [],
      fault: outcome === "failed" ? faultOf(error, this.#meter?.options ?? [this.#action.options ?? {}]) : undefined,
    });
  }
}
