import type { InputLeaf } from "../../engine/duckdb/compile/plan-compiler.js";
import type { Execution } from "../../engine/duckdb/execution.js";
import { builderFor } from "../../functions/resolve-call.js";
import type { OutputMode } from "../../plan/command.js";
import type { Attribute } from "../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../plan/resolved-relation.js";
import { inputsOf, mapInputs, relationsIn } from "../../plan/traversal.js";
import { LateRows } from "../late-rows.js";
import { EventTimeMeter } from "../operators/event-time-meter.js";
import { StreamLimit } from "../operators/limit.js";
import { BatchMetrics, ObservedRows } from "../operators/observed-rows.js";
import type { StatefulOperator } from "../operators/operator.js";
import type { StaticTable } from "../static-table.js";
import { planAggregate } from "./aggregates.js";
import { wantedOf } from "./columns.js";
import { allOf, type Demand, demandOn } from "./demand.js";
import { planDeduplicate } from "./duplicates.js";
import { eventTimesOver } from "./event-times.js";
import { planStreamJoin } from "./joins.js";
import { mapStreamSubqueries, readsStream, subqueriesOf } from "./normal-form.js";
import {
  lagOf,
  type OperatorFacts,
  type Planned,
  type PlannedInput,
  type Planning,
  type Replacement,
  usedColumns,
} from "./planning.js";
import { joinsStreams, withFiltersPushed } from "./push-filters.js";
import { StaticParts } from "./static-parts.js";
import { type DeclaredState, planTransform } from "./transforms.js";

export type StreamLeaf = ResolvedRelationOf<"stream">;

export interface OperatorStage extends Omit<OperatorFacts, "late"> {
  readonly operator: StatefulOperator;
  /** How far its watermark is behind the query's. Undefined if it has none. */
  readonly lagMs: number | undefined;
  readonly late: readonly LateRows[];
  /** Its place when the plan is read from the top, which is the order of progress reports. */
  readonly rank: number;
}

export type Stage = OperatorStage | EventTimeMeter | ObservedRows;

/** A streaming query cut into the statements that each batch runs. It is analyzed and compiled once. */
export interface StreamPlan {
  /** For each source, the places where the plan reads it. */
  readonly sources: readonly (readonly StreamLeaf[])[];
  readonly statics: ReadonlyMap<InputLeaf, StaticTable>;
  /** What each batch does before its output, each stage after those that it needs. */
  readonly stages: readonly Stage[];
  /** For each stage, those that must be done before it begins. */
  readonly needs: ReadonlyMap<Stage, readonly Stage[]>;
  readonly operators: readonly OperatorStage[];
  readonly meters: readonly EventTimeMeter[];
  readonly metrics: readonly BatchMetrics[];
  /** The names of all the tables that the stages make, each with the node that it serves. */
  readonly workingTables: ReadonlyMap<string, ResolvedRelation>;
  /** The batch's output, as the columns `o0`, `o1`…, with slots for its inputs. */
  readonly outputSql: string;
  /** In complete mode, the output is read from the state once the batch's changes are in it. */
  readonly showsWholeState: boolean;
  readonly orderIsFree: boolean;
  readonly hasJoin: boolean;
}

/** From this much input on, each thread writes a file of its own. Less makes one file, with its rows in order. */
const PARALLEL_FROM_BYTES = 2 ** 20;

/** Rows that pass straight through keep the order of their source, which several files would lose. */
export function writesInParallel({ orderIsFree }: StreamPlan, inputBytes: number): boolean {
  return orderIsFree && inputBytes >= PARALLEL_FROM_BYTES;
}

/** Walks a query once, and replaces each node that must remember rows by the result of a stage. */
class Planner implements Planning {
  readonly execution: Execution;
  readonly mode: OutputMode;
  readonly stages: Stage[] = [];
  /** For each stage, those that were planned for its node's inputs, or earlier for the node itself. */
  readonly beneath = new Map<Stage, readonly Stage[]>();
  readonly metrics: BatchMetrics[] = [];
  readonly workingTables = new Map<string, ResolvedRelation>();
  readonly statics: StaticParts;
  readonly #declared: DeclaredState;
  readonly #keepsLateRows: boolean;
  #node: ResolvedRelation;
  #visited = 0;
  #rank = 0;

  constructor(
    query: ResolvedRelation,
    mode: OutputMode,
    keepsLateRows: boolean,
    declared: DeclaredState,
    execution: Execution,
  ) {
    this.#declared = declared;
    this.execution = execution;
    this.mode = mode;
    this.#node = query;
    this.statics = new StaticParts(query, execution);
    this.#keepsLateRows = keepsLateRows;
  }

  readonly newTable = (purpose: string): string => {
    const name = this.execution.runtime.database.newTableName(purpose);
    this.workingTables.set(name, this.#node);
    return name;
  };

  isStatic(part: ResolvedRelation): boolean {
    return this.statics.has(part);
  }

  add(
    operator: StatefulOperator,
    inputs: readonly Planned[],
    columns: readonly Attribute[],
    facts: OperatorFacts = {},
  ): ResolvedRelation {
    const late = (facts.late ?? []).map((input) => new LateRows(input, this.#keepsLateRows, this.execution));
    this.stages.push({ ...facts, operator, lagMs: lagOf(inputs), late, rank: this.#rank });
    return { kind: "held", table: { name: () => operator.result }, output: columns };
  }

  plan(node: ResolvedRelation, demand: Demand, dependsOnRow = false): Planned {
    if (!readsStream(node))
      return { relation: this.statics.replace(node, dependsOnRow), times: new Map(), lagMs: undefined, whole: false };
    const rank = this.#visited++;
    const firstStage = this.stages.length;
    const inputs = inputsOf(node).map((input, index): PlannedInput => {
      const needed = demandOn(input, node, demand, this.#keepsLateRows);
      const lateral = dependsOnRow || (node.kind === "join" && node.parameters !== undefined && index === 1);
      return { ...this.plan(input, needed, lateral), used: usedColumns(input, needed.used) };
    });
    const own = mapStreamSubqueries(node, (query) => this.plan(query, allOf(query), true).relation);
    // A subquery can read a stream only through a whole result.
    const whole = inputs.some((input) => input.whole) || subqueriesOf(node).some(({ query }) => readsStream(query));
    const waiting = inputs.map(({ relation }) => relation);
    const rewritten = mapInputs(own, () => waiting.shift() as ResolvedRelation);
    const { kept } = demand;
    const needed = node.kind === "watermark" || node.kind === "observe" ? wantedOf(node.input, node, kept) : kept;
    this.#rank = rank;
    this.#node = node;
    const replaced = whole ? undefined : this.#replace(own, inputs, usedColumns(rewritten, needed));
    const made = this.stages.slice(firstStage);
    for (const [index, stage] of made.entries())
      if (!this.beneath.has(stage)) this.beneath.set(stage, made.slice(0, index));
    if (node.kind === "observe")
      this.metrics.push(new BatchMetrics(node, replaced?.relation ?? inputs[0].relation, this));
    return {
      times: eventTimesOver(
        node,
        inputs.map(({ times }) => times),
      ),
      lagMs: lagOf(inputs),
      whole,
      ...replaced,
      relation: replaced ? { kind: "project", input: replaced.relation, computed: [], output: node.output } : rewritten,
    };
  }

  /** Undefined if the node needs no stage. Otherwise the stage keeps these columns. */
  #replace(
    node: ResolvedRelation,
    inputs: readonly PlannedInput[],
    columns: readonly Attribute[],
  ): Replacement | undefined {
    const [input] = inputs;
    if (joinsStreams(node)) return planStreamJoin(node, inputs, columns, this);
    switch (node.kind) {
      case "aggregate":
        return planAggregate(node, input, this);
      case "deduplicate":
        return planDeduplicate(node, input, columns, this);
      case "transformWithState":
        return planTransform(node, inputs, this.#declared, this);
      case "observe": {
        const rows = new ObservedRows(input.relation, columns, this);
        this.stages.push(rows);
        return { relation: rows.relation };
      }
      case "limit": {
        if (node.count === undefined) return undefined;
        return { relation: this.add(new StreamLimit(input.relation, columns, node.count, this), inputs, columns) };
      }
      case "watermark": {
        const meter = new EventTimeMeter({ ...node, input: input.relation }, columns, this);
        this.stages.push(meter);
        return { relation: { kind: "held", table: { name: () => meter.result }, output: columns }, lagMs: 0 };
      }
      default:
        return undefined;
    }
  }
}

/** `given` is in normal form, and has passed `checkStreamable`. */
export function planStream(
  given: ResolvedRelation,
  mode: OutputMode,
  keepsLateRows: boolean,
  declared: DeclaredState,
  execution: Execution,
): StreamPlan {
  const query = withFiltersPushed(given, builderFor(execution.tools.settings));
  const planner = new Planner(query, mode, keepsLateRows, declared, execution);
  const { relation } = planner.plan(query, allOf(query));
  const outputSql = execution.compiler.query({ kind: "project", input: relation, computed: [], output: query.output });

  // Each `load()` makes one options object, so leaves that share it are one DataFrame used twice.
  const sources = new Map<object, StreamLeaf[]>();
  const nodes = relationsIn(query, { subqueries: true }).filter(readsStream);
  for (const node of nodes)
    if (node.kind === "stream") sources.set(node.read.options, [...(sources.get(node.read.options) ?? []), node]);
  const has = (kind: ResolvedRelation["kind"]): boolean => nodes.some((node) => node.kind === kind);
  const { stages, workingTables } = planner;
  return {
    sources: [...sources.values()],
    statics: planner.statics.tables(),
    stages,
    // A processor holds the query's connection while it runs, so no other stage can run beside it.
    needs: has("transformWithState")
      ? new Map(stages.map((stage, index) => [stage, stages.slice(0, index)]))
      : planner.beneath,
    operators: stages.filter((stage) => "operator" in stage),
    meters: stages.filter((stage) => stage instanceof EventTimeMeter),
    metrics: planner.metrics,
    workingTables,
    outputSql,
    showsWholeState: mode === "complete",
    orderIsFree: !has("sort") && (has("join") || has("aggregate")),
    hasJoin: has("join"),
  };
}
