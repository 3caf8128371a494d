import { literalSql } from "../../../dialect/literal.js";
import { raise } from "../../../dialect/raise.js";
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

  unboundedFollowing: "UNBOUNDED FOLLOWING",
};
const TEMPORAL: readonly DataType["kind"][] = ["date", "timestamp", "timestamp_ntz"];

type Offset = Extract<ResolvedBound, { kind: "offset" }>;

function isOffset(bound: ResolvedBound): bound is Offset {
  return bound.kind === "offset" && Number(bound.value.value) !== 0;
}

function overSql({ partitionBy, orderBy, frame }: ResolvedWindowSpec, expressions: ExpressionCompiler): string {
  const byTime =
    frame?.unit === "range" &&
    [frame.lower, frame.upper].some(isOffset) &&
    TEMPORAL.includes(orderBy[0].child.type.kind);
  const keys = byTime
    ? [expressions.order(orderBy[0], `epoch_us(${expressions.sql(orderBy[0].child)})`)]
    : orderBy.map((key) => expressions.order(key));
  const edge = (bound: ResolvedBound, other: ResolvedBound, crossing: Offset["direction"]): string => {
    if (isOffset(bound)) {
      const offset = byTime ? timeOffset(bound, orderBy[0], expressions) : numberOffset(bound, orderBy[0], expressions);
      return `${offset} ${bound.direction.toUpperCase()}`;
    }
    if (bound.kind === "unboundedPreceding" || bound.kind === "unboundedFollowing") return EDGES[bound.kind];
    // Spark allows an empty frame such as 1 FOLLOWING AND CURRENT ROW, which DuckDB takes only with two offsets.
    return isOffset(other) && other.direction === crossing ? `0 ${crossing.toUpperCase()}` : "CURRENT ROW";
  };
  const clauses = [
    ...(partitionBy.length > 0 ? [`PARTITION BY ${partitionBy.map((key) => expressions.sql(key)).join(", ")}`] : []),
    ...(keys.length > 0 ? [`ORDER BY ${keys.join(", ")}`] : []),
    ...(frame
      ? [
          `${frame.unit.toUpperCase()} BETWEEN ${edge(frame.lower, frame.upper, "preceding")} AND ${edge(frame.upper, frame.lower, "following")}`,
        ]
      : []),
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

function numberOffset({ value: { value, type } }: Offset, key: ResolvedOrder, expressions: ExpressionCompiler): string {
  const offset = literalSql(value, type);
  if (value !== Number.POSITIVE_INFINITY) return offset;
  const refusal = raise(
    type,
    "UNSUPPORTED_FEATURE",
    "Millrace does not support an infinite frame offset from an infinite key. Use UNBOUNDED.",
  );
  return `CASE WHEN isinf(${expressions.sql(key.child)}) THEN ${refusal} ELSE ${offset} END`;
}
