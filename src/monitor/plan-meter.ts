import fs from "node:fs";
import type { Execution } from "../engine/duckdb/execution.js";
import { type ProfiledOperator, startProfiling } from "../engine/duckdb/profile.js";
import { redact } from "../errors/redact.js";
import type { RawOptions } from "../plan/relation.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { Attribution, LEAF_COLUMNS, type Shares } from "./attribution.js";
import { shortened } from "./figures.js";
import { aliasesIn, type OperatorText, operatorText } from "./operator-text.js";
import type { Fault, PlanGraph, PlanNode } from "./reports.js";
import { StepTables } from "./step-tables.js";
import { type Step, stepsOf } from "./steps.js";

const LONGEST_DETAIL = 400;
const LONGEST_MESSAGE = 4000;
/** Steps whose rows are as many as their input's, when no operator of their own has counted them. */
const PASSING = new Set<string>(["project", "filter", "sort", "window", "shared", "watermark", "observe"]);
/** A statement that keeps its rows, and the table that it fills. */
const FILLS = /^(?:COPY|(?:CREATE (?:OR REPLACE )?TABLE|INSERT INTO) (\w+))/;

/** `options` hold the secrets that the message may repeat. */
export function faultOf(error: unknown, options: readonly RawOptions[]): Fault {
  const { code, message = String(error) } = Object(error) as { code?: unknown; message?: string };
  const safe = options.reduce((text, given) => redact(text, given), redact(message));
  return {
    code: typeof code === "string" ? code : undefined,
    message: shortened(safe, LONGEST_MESSAGE),
    time: Date.now(),
  };
}

/** A plan's graph, with the rows and time of each operator summed over the batches so far. */
export class PlanMeter {
  /** The options of all that the plan reads and writes. */
  readonly options: readonly RawOptions[];
  readonly #steps: readonly Step[];
  readonly #nodes: PlanGraph;
  readonly #execution: Execution;
  readonly #attribution: Attribution;
  readonly #tables: StepTables;
  readonly #shares: Shares = { rows: new Map(), time: new Map() };
  readonly #rows = new Map<Step, number>();
  #lastProfile = "";
  #hasOutput = false;

  constructor(
    plan: ResolvedRelation,
    sink: OperatorText,
    sinkOptions: RawOptions,
    execution: Execution,
    tableOwners: ReadonlyMap<string, ResolvedRelation> = new Map(),
  ) {
    const steps = stepsOf(plan);
    this.#steps = steps;
    this.#execution = execution;
    this.#tables = new StepTables(steps, execution.compiler, tableOwners);
    this.#attribution = new Attribution(steps, (name) => this.#tables.stepOf(name));
    this.options = [
      sinkOptions,
      ...steps.flatMap(({ relation }) => ("read" in relation ? [relation.read.options] : [])),
    ];
    const node = (role: PlanNode["role"], [name, detail]: OperatorText, inputs: readonly Step[]): PlanNode => ({
      role,
      name,
      detail: shortened(
        this.options.reduce((text, given) => redact(text, given), detail.slice(0, 10 * LONGEST_DETAIL)),
        LONGEST_DETAIL,
      ),
      inputs: inputs.map((input) => steps.indexOf(input)),
    });
    const aliases = aliasesIn(plan);
    const nodeOf = (step: Step): PlanNode => {
      const [name, detail] = operatorText(step.relation, aliases);
      if (step.cut) return node("step", [`${name} (inputs not drawn)`, detail], step.inputs);
      return node(
        step.inputs.length === 0 ? "source" : this.#tables.keepsState(step) ? "state" : "step",
        [name, detail],
        step.inputs,
      );
    };
    this.#nodes = [...steps.map(nodeOf), node("sink", sink, steps.slice(-1))];
  }

  /** From now on it measures each statement of the connection. */
  async start(file: string, connection = this.#execution.connection): Promise<void> {
    await startProfiling(connection, file, true);
    connection.listeners.push({ ended: (sql) => this.read(sql, () => fs.readFileSync(file, "utf8")) });
  }

  /** The sink has its rows, so the rest of the batch's statements count none. */
  endOutput(): void {
    this.#hasOutput = true;
  }

  /** `inputRows` are those of each stream, in the plan's order. */
  endBatch(inputRows: readonly number[] = []): void {
    const { rows } = this.#shares;
    const streams = new Map<object, number>();
    for (const step of this.#steps) {
      const { relation, inputs } = step;
      if (relation.kind === "stream") {
        if (!streams.has(relation.read.options)) streams.set(relation.read.options, inputRows[streams.size] ?? 0);
        rows.set(step, streams.get(relation.read.options) ?? 0);
      }
      const count =
        rows.get(step) ?? (PASSING.has(relation.kind) && inputs.length === 1 ? rows.get(inputs[0]) : undefined);
      if (count === undefined) continue;
      rows.set(step, count);
      // Each batch reads the same static table again.
      const isStatic = inputRows.length > 0 && !step.streaming;
      this.#rows.set(step, isStatic ? Math.max(count, this.#rows.get(step) ?? 0) : count + (this.#rows.get(step) ?? 0));
    }
    rows.clear();
    this.#hasOutput = false;
  }

  /** The rows that the plan gave, if they were counted. */
  get rows(): number | undefined {
    return this.#rows.get(this.#steps[this.#steps.length - 1]);
  }

  graph(outputRows = this.rows): PlanGraph {
    return this.#nodes.map((node, index) => {
      const step = this.#steps.at(index);
      const ms = this.#shares.time.get(step);
      return { ...node, rows: step ? this.#rows.get(step) : outputRows, ms: ms && Math.round(1000 * ms) / 1000 };
    });
  }

  read(sql: string, profile: () => string): void {
    try {
      const text = profile();
      // A statement that has no plan leaves the last profile in place.
      if (text !== this.#lastProfile) this.#share(JSON.parse(text), sql);
      this.#lastProfile = text;
    } catch {
      // A profile that is missing, or too deep to walk, costs the graph its figures and the query nothing.
    }
  }

  /** A stream's stages fill tables. Its other statements only look into those, and their rows are no step's. */
  #share(profile: ProfiledOperator, sql: string): void {
    const [fills, target] = FILLS.exec(sql) ?? [];
    const { streaming } = this.#steps[this.#steps.length - 1];
    const owner = target === undefined ? undefined : this.#tables.stepOf(target);
    const runsPlan =
      (owner !== undefined || LEAF_COLUMNS.test(sql)) && (!streaming || (fills !== undefined && !this.#hasOutput));
    this.#attribution.add({ sql, runsPlan, owner }, profile, this.#shares);
  }
}
