import { randomUUID } from "node:crypto";
import type { Observer } from "../plan/observer.js";
import type { Relation } from "../plan/relation.js";
import { callError, wrongArgument } from "./arguments.js";
import { columnOnly } from "./column.js";
import { requireText } from "./option-builder.js";
import { type Row, rowToObject } from "./values/to-javascript.js";

/** The metrics that `df.observe(observation, …)` gathers during the DataFrame's first action. */
export class Observation {
  /** @internal */
  readonly name: string;
  #metrics: Promise<Row> | undefined;

  constructor(name?: string) {
    this.name = name === undefined ? randomUUID() : requireText(name, "An observation's name");
  }

  /** Waits for the first action, and gives each metric under its column's name. */
  async get(): Promise<Row> {
    if (this.#metrics) return this.#metrics;
    throw callError("NO_OBSERVE_BEFORE_GET", "This Observation observes nothing yet. Give it to df.observe() first.");
  }

  /** @internal */
  attach(): Observer {
    if (this.#metrics) throw callError("REUSE_OBSERVATION", "An Observation serves one observe(). Make another.");
    let observer = REPORTER;
    this.#metrics = new Promise((resolve, fail) => {
      observer = { fail, take: (...args) => resolve(REPORTER.take(...args) as Row) };
    });
    // The action reports its own failure, whether or not anyone asks for the metrics.
    this.#metrics.catch(() => {});
    return observer;
  }
}

/** Named metrics reach the user through a query's progress, and a failure through the query. */
const REPORTER: Observer = { take: (schema, row, settings) => rowToObject(schema, settings)(row), fail: () => {} };

/** @internal */
export function observePlan(
  { plan: input, isStreaming }: { readonly plan: Relation; readonly isStreaming: boolean },
  observation: Observation | string,
  exprs: readonly unknown[],
): Relation {
  const metrics = exprs.map((metric) => columnOnly("A metric", metric));
  if (metrics.length === 0) throw callError("CANNOT_BE_EMPTY", "observe() needs at least one metric.");
  if (typeof observation === "string")
    return { kind: "observe", input, name: requireText(observation, "The metrics' name"), metrics, observer: REPORTER };
  if (!(observation instanceof Observation))
    throw wrongArgument("The first argument of observe()", "a name or an Observation", observation);
  if (isStreaming) {
    const message =
      "An Observation holds one answer, but a stream has one for each batch. Give a name, and read `observedMetrics` in the query's progress.";
    throw callError("STREAMING_OPERATION_NOT_SUPPORTED", message);
  }
  return { kind: "observe", input, name: observation.name, metrics, observer: observation.attach() };
}
