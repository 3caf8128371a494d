import { storageType } from "../../dialect/storage.js";
import type { Execution } from "../../engine/duckdb/execution.js";
import { unsupported } from "../../errors/millrace-error.js";
import type { AggregateState } from "../../functions/definition.js";
import type { OutputMode } from "../../plan/command.js";
import { simpleString } from "../../plan/data-type.js";
import type { ResolvedRelationOf } from "../../plan/resolved-relation.js";
import { collectColumnIds, expressionsOf } from "../../plan/traversal.js";
import { StateTable } from "../state/state-table.js";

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

  constructor(node: ResolvedRelationOf<"aggregate">, { compiler, runtime }: Execution) {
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
      ...node.groups.map(({ expression }, index) => `${expressions.sql(expression)} AS ${keys[index].name}`),
      ...states.flatMap(({ parts }, index) =>
        parts.map(({ partial, storage }, part) => `CAST(${partial} AS ${storage}) AS ${names[index][part]}`),
      ),
    ];
    const groupBy = keys.map((_, index) => index + 1).join(", ") || "()";
    const fresh = `SELECT ${partials.join(", ") || "count(*)"} FROM ${compiler.from(node.input, used)} GROUP BY ${groupBy}`;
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
