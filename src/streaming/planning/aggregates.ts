import { builderFor } from "../../functions/resolve-call.js";
import { T } from "../../plan/data-type.js";
import { expressionKey } from "../../plan/expression-key.js";
import { sessionKeyOf, timeWindowOf } from "../../plan/lineage.js";
import { type Resolved, type ResolvedOf, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { type Aggregate, withoutSubqueries } from "../operators/aggregate-parts.js";
import { StreamingAggregation } from "../operators/aggregation.js";
import { Deduplication } from "../operators/deduplication.js";
import { SessionAggregation } from "../operators/sessions.js";
import { wantedOf } from "./columns.js";
import { soleEventTime } from "./event-times.js";
import { type PlannedInput, type Planning, type Replacement, usedColumns } from "./planning.js";
import { wrongMode } from "./stream-rules.js";

/** Keys other than times often have few values, so their state is left in peace until it is this large. */
const MANY_GROUPS = 1_000_000;

export function planAggregate(given: Aggregate, input: PlannedInput, planning: Planning): Replacement {
  const { mode } = planning;
  const keys = given.groups.map(({ expression }) => expression);
  const sessionKey = sessionKeyOf(given);
  const time = soleEventTime(sessionKey < 0 ? keys : [keys[sessionKey]], input.times, "The grouping");
  if (mode === "append" && !time) {
    throw wrongMode(
      "Append mode writes a group once it is final, which only a watermark can tell. Call withWatermark() and group by that " +
        'column or a window() of it, or use outputMode("update") or outputMode("complete").',
    );
  }
  const closing = mode === "complete" ? undefined : time;
  const node = { ...given, input: input.relation };
  const operator =
    sessionKey < 0
      ? new StreamingAggregation(
          withoutDistinct(node, input, closing, planning),
          closing ? keys.indexOf(closing) : -1,
          planning,
        )
      : new SessionAggregation(node, sessionKey, time !== undefined, planning);

  const windows = keys.flatMap((key) => timeWindowOf(key, given.input) ?? []);
  const dropping = sessionKey < 0 ? closing : time;
  const remedy =
    "To let old groups go, call withWatermark(), group by a window() of that column, and use append or update mode.";
  const warning = `The state of the aggregation by ${keys.map(({ label }) => `\`${label}\``).join(", ")} can only grow. ${remedy}`;
  const relation = planning.add(operator, [input], given.output, {
    late: dropping ? [{ input, time: dropping }] : [],
    closesGroups: closing !== undefined,
    windows: windows.map(windowText),
    growth:
      closing || keys.length === 0 ? undefined : { warning, fromRows: time || windows.length > 0 ? 0 : MANY_GROUPS },
  });
  return { relation, whole: mode === "complete" };
}

/** Stored sessions stay right under another gap, and stored windows do not under another length. */
function windowText({ name, args: [, ...durations] }: ResolvedOf<"call">): string {
  if (name !== "window") return "sessions";
  const [length, slide, offset] = durations.map((micros) => Number((micros as ResolvedOf<"literal">).value) / 1e6);
  return `windows of ${length} s every ${slide} s from ${offset} s`;
}

/**
 * Feeds the aggregation each row once for its plain aggregates, and once more for each DISTINCT argument whose value is
 * new to the row's group. A column says which of these a row is for.
 */
function withoutDistinct(
  given: Aggregate,
  input: PlannedInput,
  time: Resolved | undefined,
  planning: Planning,
): Aggregate {
  if (!given.aggregates.some(({ expression }) => expression.distinct)) return given;
  const { compiler, tools } = planning.execution;
  const build = builderFor(tools.settings);
  const node = withoutSubqueries(given, compiler);
  const columns = usedColumns(node.input, wantedOf(node.input, node, new Set()));
  const purpose = compiler.newColumn(build.literal(0, T.int));
  const output = [...columns, purpose];
  const keys = node.groups.map(({ expression }) => expression);
  const unordered = !node.aggregates.some(
    ({ expression }) => expression.distinct && compiler.expressions.aggregateState(expression)?.ordered,
  );
  const branches = new Map<string, ResolvedRelation>();

  const rowsFor = ({ distinct, args, filter }: ResolvedOf<"aggregate">): ResolvedRelation => {
    if (!distinct) return node.input;
    const rows: ResolvedRelation = filter
      ? { kind: "filter", input: node.input, condition: filter, output: node.input.output }
      : node.input;
    const timeKey = time && keys[given.groups.findIndex(({ expression }) => expression === time)];
    const seen = new Deduplication(
      { input: rows, keys: [...keys, ...args], columns, time: timeKey, unordered },
      planning,
    );
    return planning.add(seen, [input], columns);
  };
  const aggregates = node.aggregates.map(({ attribute, expression }) => {
    const { distinct, args, filter } = expression;
    const name = distinct ? JSON.stringify([filter, ...args].map((part) => part && expressionKey(part))) : "";
    if (!branches.has(name)) branches.set(name, rowsFor(expression));
    const own = build.call("=", reference(purpose), build.literal([...branches.keys()].indexOf(name), T.int));
    return {
      attribute,
      expression: { ...expression, distinct: false, filter: filter ? build.call("and", own, filter) : own },
    };
  });
  // A group must appear even if none of its rows is new, or passes a filter.
  if (!branches.has("")) branches.set("", node.input);
  const inputs = [...branches.values()].map(
    (rows, index): ResolvedRelation => ({
      kind: "project",
      input: rows,
      computed: [{ attribute: purpose, expression: build.literal(index, T.int) }],
      output,
    }),
  );
  return { ...node, aggregates, input: { kind: "setOperation", operator: "union", all: true, inputs, output } };
}
