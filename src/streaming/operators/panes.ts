// Sliding windows cut time into panes, whose rows all fall in the same windows. To aggregate each pane first, and hand
// only its result to each window, spares repeating every row for every window.
import { columnSql } from "../../dialect/storage.js";
import type { PlanCompiler } from "../../engine/duckdb/compile/plan-compiler.js";
import { wantedFor } from "../../engine/duckdb/compile/select.js";
import { floorDivideSql } from "../../functions/datetime/time-sql.js";
import { isVolatile } from "../../functions/volatility.js";
import { type Resolved, type ResolvedOf, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../plan/resolved-relation.js";
import { contains, expressionsOf, usesAny } from "../../plan/traversal.js";
import type { Aggregate, AggregateParts } from "./aggregate-parts.js";

function isColumn(expression: Resolved, id: number): boolean {
  return expression.kind === "column" && expression.id === id;
}

/** The node that repeats each row for its sliding windows, if nothing above it changes the rows. */
function repeaterIn(node: ResolvedRelation): ResolvedRelationOf<"generate"> | undefined {
  if (node.kind === "generate") {
    const { name, args } = node.generator;
    return name === "explode" && !node.outer && args[0].kind === "call" && args[0].name === "window" ? node : undefined;
  }
  if (node.kind === "project") return node.computed.length === 0 ? repeaterIn(node.input) : undefined;
  if (node.kind !== "filter" || node.condition.kind !== "call" || node.condition.name !== "isnotnull") return undefined;
  const found = repeaterIn(node.input);
  return found && isColumn(node.condition.args[0], found.generated[0].id) ? found : undefined;
}

function commonDivisor(first: bigint, second: bigint): bigint {
  return second === 0n ? first : commonDivisor(second, first % second);
}

/** A batch's groups with their values. Undefined unless a sliding window is a key, and is used for nothing else. */
export function groupsByPanesSql(node: Aggregate, parts: AggregateParts, compiler: PlanCompiler): string | undefined {
  const repeater = repeaterIn(node.input);
  if (!repeater || !parts.gathered) return undefined;
  const [span] = repeater.generated;
  const windows = repeater.generator.args[0] as ResolvedOf<"call">;
  const [time, ...durations] = windows.args;
  const spanKey = node.groups.findIndex(({ expression }) => isColumn(expression, span.id));
  const others = expressionsOf(node).filter((expression) => expression !== node.groups[spanKey]?.expression);
  const used = [time, ...others];
  const isPlain = (part: Resolved): boolean => !usesAny(part, new Set([span.id])) && !contains(part, "subquery");
  if (spanKey < 0 || !used.every(isPlain) || isVolatile(time)) return undefined;

  const [length, slide, offset] = durations.map((micros) => (micros as ResolvedOf<"literal">).value as bigint);
  const timeSql = compiler.expressions.sql(time);
  const pane = floorDivideSql(`(epoch_us(${timeSql}) - (${offset}))`, commonDivisor(length, slide));
  const anyTime = compiler.newColumn(time);
  const keys = parts.keys.map(({ name }) => name);
  const otherKeys = parts.keySql.map((sql, index) => `${sql} AS ${keys[index]}`).toSpliced(spanKey, 1);
  const list = [`${pane} AS pane`, ...otherKeys, `min(${timeSql}) AS ${columnSql(anyTime)}`, ...parts.partials];
  const positions = keys.map((_, index) => index + 1).join(", ");
  const panes = `SELECT ${list.join(", ")} FROM ${compiler.from(repeater.input, wantedFor(used))} GROUP BY ${positions}`;
  const spans = compiler.expressions.sql({ ...windows, args: [reference(anyTime), ...durations] });
  const repeated = `SELECT *, unnest(spans) AS ${keys[spanKey]} FROM (SELECT *, ${spans} AS spans FROM (${panes}))`;
  return `SELECT ${[...keys, ...parts.gathered].join(", ")} FROM (${repeated}) GROUP BY ${positions}`;
}
