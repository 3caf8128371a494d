import { randomUUID } from "node:crypto";
import type { ItemStep, ItemWatch } from "../engine/duckdb/watcher.js";
import type { Origin } from "../errors/origin.js";
import { redact } from "../errors/redact.js";
import { nameOf, SAVED_AFTER_MS } from "./action-watch.js";
import type { Audience } from "./monitoring.js";
import { faultOf } from "./plan-meter.js";
import type { PlanNode, Run } from "./reports.js";
import { TerminalTask } from "./terminal.js";

/** Watches an action on an RDD: its progress in the terminal, and its record in the history. */
export class ItemRecord implements ItemWatch {
  readonly #last: ItemStep;
  readonly #history: Audience["history"];
  readonly #start: Pick<Run, "id" | "name" | "startedAt">;
  readonly #task: TerminalTask | undefined;
  readonly #timer = setTimeout(() => this.#save("running"), SAVED_AFTER_MS).unref();
  readonly #figures = new Map<ItemStep, { rows: number; ms: number }>();
  /** The time in the inputs of the step that is running, which is not its own. */
  #inInputs = 0;

  constructor(last: ItemStep, origin: Origin, { history, terminal }: Audience) {
    this.#last = last;
    this.#history = history;
    this.#start = { id: randomUUID(), name: redact(nameOf({}, origin)), startedAt: Date.now() };
    this.#task = terminal ? new TerminalTask(() => this.#start.name) : undefined;
    this.#task?.begin();
  }

  async *measure<T>(step: ItemStep, chunks: AsyncIterable<readonly T[]>): AsyncIterable<readonly T[]> {
    const figures = this.#figures.get(step) ?? { rows: 0, ms: 0 };
    this.#figures.set(step, figures);
    const begin = (): (() => void) => {
      const [from, outer] = [performance.now(), this.#inInputs];
      this.#inInputs = 0;
      return () => {
        const elapsed = performance.now() - from;
        figures.ms += elapsed - this.#inInputs;
        this.#inInputs = outer + elapsed;
      };
    };
    let end = begin();
    for await (const chunk of chunks) {
      end();
      figures.rows += chunk.length;
      yield chunk;
      end = begin();
    }
    end();
  }

  end(error?: unknown): void {
    clearTimeout(this.#timer);
    this.#task?.end();
    this.#save(error === undefined ? "succeeded" : "failed", error);
  }

  #save(outcome: Run["outcome"], error?: unknown): void {
    if (!this.#history) return;
    const steps = new Set<ItemStep>();
    const add = (step: ItemStep): void => {
      for (const input of step.inputs) if (!steps.has(input)) add(input);
      steps.add(step);
    };
    add(this.#last);
    const order = [...steps];
    const plan = order.map(
      (step): PlanNode => ({
        role: step.inputs.length > 0 ? "step" : "source",
        name: step.name,
        detail: redact(step.detail ?? ""),
        inputs: step.inputs.map((input) => order.indexOf(input)),
        ...this.#figures.get(step),
      }),
    );
    const durationMs = Date.now() - this.#start.startedAt;
    this.#history.store.save({
      ...this.#start,
      kind: "batch",
      program: this.#history.program,
      outcome,
      durationMs,
      outputRows: null,
      plan: [...plan, { role: "sink", name: "Result", detail: "", inputs: [plan.length - 1] }],
      phases: [{ name: "Running", ms: durationMs }],
      points: [],
      fault: outcome === "failed" ? faultOf(error, []) : undefined,
    });
  }
}
