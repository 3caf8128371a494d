import { literalSql } from "../../../dialect/literal.js";
import type { DataType } from "../../../plan/data-type.js";
import type { ResolvedBound, ResolvedOrder, ResolvedWindowSpec } from "../../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import type { ExpressionCompiler } from "./expression-compiler.js";
import { withInput } from "./projections.js";
import { type Compiler, type Select, selecting, type Wanted } from "./select.js";

export function compileWindow(given: ResolvedRelationOf<"window">, wanted: Wanted, compiler: Compiler): Select {
  const computed = given.computed.filter(({ attribute }) => wanted.has(attribute.id));
  if (computed.length === 0) return compiler.select(given.input, wanted);
  const { plan, input } = withInput({ ...given, computed }, wanted, compiler);
  const { expressions } = compiler;
  const made = plan.computed.map(
    ({ attribute, expression }) =>
      [attribute.id, expressions.aggregate(expression.child, overSql(expression.spec, expressions))] as const,
  );
  return selecting(input.ids, wanted, `(${input.sql})`, made);
}

const EDGES = {
  unboundedPreceding: "UNBOUNDED PRECEDING",
  currentRow: "CURRENT ROW",
  unboundedFollowing: "UNBOUNDED FOLLOWING",
};
const TEMPORAL: readonly DataType["kind"][] = ["date", "timestamp", "timestamp_ntz"];

type Offset = Extract<ResolvedBound, { kind: "offset" }>;

function overSql({ partitionBy, orderBy, frame }: ResolvedWindowSpec, expressions: ExpressionCompiler): string {
  const byTime =
    frame?.unit === "range" &&
    [frame.lower, frame.upper].some(({ kind }) => kind === "offset") &&
    TEMPORAL.includes(orderBy[0].child.type.kind);
  const keys = byTime
    ? [expressions.order(orderBy[0], `epoch_us(${expressions.sql(orderBy[0].child)})`)]
    : orderBy.map((key) => expressions.order(key));
  const edge = (bound: ResolvedBound): string => {
    if (bound.kind !== "offset") return EDGES[bound.kind];
    const offset = byTime
      ? timeOffset(bound, orderBy[0], expressions)
      : literalSql(bound.value.value, bound.value.type);
    return `${offset} ${bound.direction.toUpperCase()}`;
  };
  const clauses = [
    ...(partitionBy.length > 0 ? [`PARTITION BY ${partitionBy.map((key) => expressions.sql(key)).join(", ")}`] : []),
    ...(keys.length > 0 ? [`ORDER BY ${keys.join(", ")}`] : []),
    ...(frame ? [`${frame.unit.toUpperCase()} BETWEEN ${edge(frame.lower)} AND ${edge(frame.upper)}`] : []),
  ];
  return `(${clauses.join(" ")})`;
}

/** The offset in microseconds, for each row, since months and the days of a time zone differ in length. */
function timeOffset(
  { direction, value }: Offset,
  { child, descending }: ResolvedOrder,
  expressions: ExpressionCompiler,
): string {
  const key = expressions.sql(child);
  const operator = (direction === "preceding") === descending ? "+" : "-";
  const shifted = expressions.context.apply(operator, [key, child.type], { value: value.value, type: value.type });
  return `coalesce(abs(epoch_us(${shifted}) - epoch_us(${key})), 0)`;
}
