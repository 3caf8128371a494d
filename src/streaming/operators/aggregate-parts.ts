import { storageType } from "../../dialect/storage.js";
import { groupKeySql } from "../../engine/duckdb/compile/grouping.js";
import type { PlanCompiler } from "../../engine/duckdb/compile/plan-compiler.js";
import { unsupported } from "../../errors/millrace-error.js";
import type { AggregateState } from "../../functions/definition.js";
import { simpleString, T } from "../../plan/data-type.js";
import { type Computed, type Resolved, type ResolvedOf, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../plan/resolved-relation.js";
import { collectColumnIds, expressionsOf, mapChildren } from "../../plan/traversal.js";
import { type StateColumn, stateColumn } from "../state/state-table.js";
import { withArrival } from "./arrival.js";
import type { OperatorContext } from "./operator.js";

export type Aggregate = ResolvedRelationOf<"aggregate">;

/** The types by which stored parts are shown. A part of any other storage is shown as text. */
const PLAIN_TYPES = [T.bigint, T.double, T.boolean];

/** Only a relation can compile a subquery, so each becomes a column of the aggregate's input. */
export function withoutSubqueries(node: Aggregate, compiler: PlanCompiler): Aggregate {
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

function stateOf(call: ResolvedOf<"aggregate">, compiler: PlanCompiler): AggregateState {
  if (call.distinct && call.name === "count" && call.args.length === 1) {
    const type = T.array(call.args[0].type);
    const set = stateOf({ ...call, name: "collect_set", distinct: false, ignoreNulls: true, type }, compiler);
    return { ...set, finish: (parts) => `len(${set.finish(parts)})` };
  }
  const state = call.distinct ? undefined : compiler.expressions.aggregateState(call);
  if (state) return state;
  throw unsupported(`\`${call.label}\` in this stream`, "To aggregate each batch by itself, use foreachBatch.");
}

/** An aggregation as stored columns, and the SQL that makes, merges and finishes them. */
export class AggregateParts {
  readonly keys: readonly StateColumn[];
  readonly values: readonly StateColumn[];
  readonly description: readonly string[];
  readonly ordered: boolean;
  /** A FROM item with the batch's rows, and their `arrival` if `ordered`. */
  readonly input: string;
  /** SQL for each key of an input row. */
  readonly keySql: readonly string[];
  /** Select-list entries that aggregate input rows into the values. */
  readonly partials: readonly string[];
  /** Select-list entries that merge the values of many rows. Undefined if some can be merged only in pairs. */
  readonly gathered: readonly string[] | undefined;
  /** Each aggregate's result, from the values. */
  readonly results: readonly string[];
  readonly #states: readonly AggregateState[];
  readonly #names: readonly (readonly string[])[];

  constructor(given: Aggregate, context: OperatorContext) {
    const { compiler } = context.execution;
    const { expressions } = compiler;
    const node = withoutSubqueries(given, compiler);
    const states = node.aggregates.map(({ expression }) => stateOf(expression, compiler));
    const names = states.map(({ parts }, index) => parts.map(({ name }) => `a${index}_${name}`));
    this.#states = states;
    this.#names = names;
    this.keys = node.groups.map(({ attribute }, index) => stateColumn(`key${index}`, attribute.name, attribute.type));
    this.values = states.flatMap(({ parts }, index) =>
      parts.map(({ name, storage }, part) => {
        const { label, type } = node.aggregates[index].expression;
        const shown = [type, ...PLAIN_TYPES].find((candidate) => storageType(candidate) === storage);
        return { name: names[index][part], storage, label: `${label} ${name}`, type: shown };
      }),
    );
    this.description = [
      ...node.groups.map(({ expression }) => `group by ${expression.label}: ${simpleString(expression.type)}`),
      ...node.aggregates.map(({ expression }) => `${expression.label}: ${simpleString(expression.type)}`),
    ];
    const used = expressionsOf(node).reduce((ids, expression) => collectColumnIds(expression, ids), new Set<number>());
    this.ordered = states.some(({ ordered }) => ordered);
    this.input = this.ordered ? withArrival(node.input, used, context) : compiler.from(node.input, used);
    this.keySql = node.groups.map(({ expression }) =>
      groupKeySql(expressions.sql(expression), expression.type, expressions.context),
    );
    this.partials = states.flatMap(({ parts }, index) =>
      parts.map(({ partial, storage }, part) => `CAST(${partial} AS ${storage}) AS ${names[index][part]}`),
    );
    const gathers = states.flatMap(({ parts }) => parts.map(({ gather }) => gather));
    this.gathered =
      this.ordered || gathers.includes(undefined)
        ? undefined
        : this.values.map(({ name, storage }, index) => `CAST(${gathers[index]}(${name}) AS ${storage}) AS ${name}`);
    this.results = states.map((state, index) => `(${state.finish(names[index])})`);
  }

  /** SQL for each value of two merged states. Each function gives SQL for one side's value of that name. */
  merged(earlier: (name: string) => string, later: (name: string) => string): string[] {
    return this.#states.flatMap(({ parts }, index) => {
      const [first, second] = [earlier, later].map((side) => this.#names[index].map(side));
      return parts.map(({ merge, storage }) => `CAST(${merge(first, second)} AS ${storage})`);
    });
  }
}

/** A plain equality lets DuckDB skip the state's blocks that cannot match. */
export function sameKeysSql(nullable: readonly boolean[], first: string, second: string): string {
  const tests = nullable.map(
    (may, index) => `${first}.key${index} ${may ? "IS NOT DISTINCT FROM" : "="} ${second}.key${index}`,
  );
  return tests.join(" AND ") || "true";
}
