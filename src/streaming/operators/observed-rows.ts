import { metricsOver } from "../../engine/duckdb/stages/observe.js";
import type { Attribute } from "../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../plan/resolved-relation.js";
import type { Settings } from "../../plan/settings.js";
import { collectColumnIds, expressionsOf, relationsIn } from "../../plan/traversal.js";
import { type BatchStatements, type Opening, type OperatorContext, open } from "./operator.js";

type Observe = ResolvedRelationOf<"observe">;

export function observedIds({ metrics }: Observe, ids: Set<number>): Set<number> {
  return relationsIn(metrics)
    .flatMap(expressionsOf)
    .reduce((all, expression) => collectColumnIds(expression, all), ids);
}

/** Keeps the rows that pass an `observe` in a table, so that the metrics and the rest of the query see the same ones. */
export class ObservedRows {
  readonly relation: ResolvedRelation;
  readonly openings: readonly [Opening];

  constructor(input: ResolvedRelation, columns: readonly Attribute[], context: OperatorContext) {
    const table = context.newTable("observed");
    const sql = context.execution.compiler.query({ kind: "project", input, computed: [], output: columns });
    this.openings = [{ table, sql }];
    this.relation = { kind: "held", table: { name: () => table }, output: columns };
  }

  async stage(batch: BatchStatements): Promise<void> {
    await open(batch, this.openings[0]);
  }
}

/** The metrics of an `observe`, which are read once the batch's output is written. */
export class BatchMetrics {
  readonly name: string;
  readonly #node: Observe;
  readonly #query: string;
  readonly #settings: Settings;

  constructor(node: Observe, rows: ResolvedRelation, { execution }: OperatorContext) {
    this.name = node.name;
    this.#node = node;
    this.#query = execution.compiler.query(metricsOver(node, rows));
    this.#settings = execution.tools.settings;
  }

  async read(batch: BatchStatements): Promise<unknown> {
    const { output } = this.#node.metrics;
    const [row] = await batch.rows(
      this.#query,
      output.map(({ type }) => type),
    );
    return this.#node.function.take(output, row, this.#settings);
  }
}
