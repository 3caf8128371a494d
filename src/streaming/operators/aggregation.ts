import { storageType } from "../../dialect/storage.js";
import { groupKeySql } from "../../engine/duckdb/compile/grouping.js";
import type { PlanCompiler } from "../../engine/duckdb/compile/plan-compiler.js";
import type { Execution } from "../../engine/duckdb/execution.js";
import { unsupported } from "../../errors/millrace-error.js";
import type { AggregateState } from "../../functions/definition.js";
import type { OutputMode } from "../../plan/command.js";
import { simpleString } from "../../plan/data-type.js";
import { type Computed, type Resolved, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../plan/resolved-relation.js";
import { collectColumnIds, expressionsOf, mapChildren } from "../../plan/traversal.js";
import { StateTable } from "../state/state-table.js";

type Aggregate = ResolvedRelationOf<"aggregate">;

/** Only a relation can compile a subquery, so each becomes a column of the aggregate's input. */
function withoutSubqueries(node: Aggregate, compiler: PlanCompiler): Aggregate {
  const computed: Computed[] = [];
  const lift = (expression: Resolved): Resolved => {
    if (expression.kind !== "subquery") return mapChildren(expression, lift);
    const attribute = compiler.newColumn(expression);
    computed.push({ attribute, expression });
    return reference(attribute);
  };
  const lifted = <C extends Computed>(column: C): C => ({ ...column, expression: lift(column.expression) });
  const [groups, aggregates] = [node.groups.map(lifted), node.aggregates.map(lifted)];
  return {
    ...node,
    groups,
    aggregates,
    input: { kind: "project", input: node.input, computed, output: node.input.output },
  };
}

/**
 * A running GROUP BY. Each batch aggregates its own rows, joins the result to the state once, and so finds the new
 * value of every group that it touches.
 */
export class StreamingAggregation {
  readonly state: StateTable;
  /** What the state means. A checkpoint resumes only under the same description. */
  readonly description: readonly string[];
  /** The rows of the state's table of changes, with slots for the batch's input. */
  readonly changesSql: string;
  readonly #results: readonly string[];

  constructor(given: Aggregate, { compiler, runtime }: Execution) {
    const node = withoutSubqueries(given, compiler);
    const { expressions } = compiler;
    const states = node.aggregates.map(({ expression }): AggregateState => {
      const state = expressions.aggregateState(expression);
      if (!state)
        throw unsupported(
          `the aggregate \`${expression.name}\` on a stream`,
          "To aggregate each batch by itself, use foreachBatch.",
        );
      return state;
    });
    const keys = node.groups.map(({ attribute }, index) => ({
      name: `key${index}`,
      storage: storageType(attribute.type),
    }));
    const names = states.map(({ parts }, index) => parts.map(({ name }) => `a${index}_${name}`));
    const values = states.flatMap(({ parts }, index) =>
      parts.map(({ storage }, part) => ({ name: names[index][part], storage })),
    );
    this.state = new StateTable(runtime.database.newTableName("state"), keys, values);
    this.description = [
      ...node.groups.map(({ expression }) => `group by ${expression.label}: ${simpleString(expression.type)}`),
      ...node.aggregates.map(({ expression }) => `${expression.label}: ${simpleString(expression.type)}`),
    ];
    this.#results = [
      ...keys.map(({ name }) => name),
      ...states.map((state, index) => `(${state.finish(names[index])})`),
    ];

    const used = expressionsOf(node).reduce((ids, expression) => collectColumnIds(expression, ids), new Set<number>());
    const partials = [
      ...node.groups.map(
        ({ expression }, index) =>
          `${groupKeySql(expressions.sql(expression), expression.type, expressions.context)} AS ${keys[index].name}`,
      ),
      ...states.flatMap(({ parts }, index) =>
        parts.map(({ partial, storage }, part) => `CAST(${partial} AS ${storage}) AS ${names[index][part]}`),
      ),
    ];
    const groupBy = keys.map((_, index) => index + 1).join(", ") || "()";
    const fresh = `SELECT ${partials.join(", ") || "count(*)"} FROM (SELECT *, row_number() OVER () AS arrival FROM ${compiler.from(node.input, used)}) GROUP BY ${groupBy}`;
    const merged = states.flatMap(({ parts }, index) => {
      const [stored, own] = ["kept", "fresh"].map((side) => names[index].map((name) => `${side}.${name}`));
      return parts.map(({ merge, storage }, part) => {
        const value = `CASE WHEN kept.rowid IS NULL THEN ${own[part]} ELSE CAST(${merge(stored, own)} AS ${storage}) END`;
        return `${value} AS ${names[index][part]}`;
      });
    });
    // A plain equality lets DuckDB skip the state's blocks that cannot match.
    const matches = keys.map(
      ({ name }, index) =>
        `fresh.${name} ${node.groups[index].attribute.nullable ? "IS NOT DISTINCT FROM" : "="} kept.${name}`,
    );
    const list = [...keys.map(({ name }) => `fresh.${name}`), ...merged, "kept.rowid AS stored_row"];
    this.changesSql = `SELECT ${list.join(", ")} FROM (${fresh}) AS fresh LEFT JOIN ${this.state.name} AS kept ON ${matches.join(" AND ") || "true"}`;
  }

  /** A FROM item with the aggregate's output: every group in complete mode, and otherwise those that the batch touched. */
  resultSql(mode: OutputMode): string {
    return `(SELECT ${this.#results.join(", ") || "NULL"} FROM ${mode === "complete" ? this.state.name : this.state.changesName})`;
  }
}
