import { isNumeric, T } from "../plan/data-type.js";
import { alias, call, column, type Expression, literal } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import { callError, checkText } from "./arguments.js";
import { castTo, type InputField, overColumns } from "./each-column.js";

type Statistic = (field: InputField) => Expression;

/** Text counts as the number that it spells, or else as missing. */
function asNumber({ value, type }: InputField): Expression {
  return type.kind === "string" ? { kind: "cast", child: value, type: T.double, try: true } : value;
}

const STATISTICS: ReadonlyMap<string, Statistic> = new Map<string, Statistic>([
  ["count", ({ value }) => call("count", value)],
  ["count_distinct", ({ value }) => ({ ...call("count", value), distinct: true })],
  ["approx_count_distinct", ({ value }) => call("approx_count_distinct", value)],
  ["mean", (field) => call("avg", asNumber(field))],
  ["stddev", (field) => call("stddev", asNumber(field))],
  ["min", ({ value }) => call("min", value)],
  ["max", ({ value }) => call("max", value)],
]);

function statisticNamed(name: string): Statistic {
  const known = STATISTICS.get(checkText("A statistic", name).toLowerCase());
  if (known) return known;
  const percent = /^[\d.]+%$/.test(name) ? Number(name.slice(0, -1)) : Number.NaN;
  if (percent <= 100) return (field) => call("percentile_approx", asNumber(field), literal(percent / 100, T.double));
  const valid = [...STATISTICS.keys()].join(", ");
  throw callError("UNRECOGNIZED_STATISTIC", `\`${name}\` is no statistic. Use ${valid}, or a percentile such as 75%.`);
}

/** A row for each statistic of the numeric and string columns, all as text. The input is read once. */
export function summaryPlan(plan: Relation, statistics: readonly string[], columns?: readonly string[]): Relation {
  const computations = statistics.map(statisticNamed);
  return overColumns(plan, ({ input, named }) => {
    const fields = named(columns).filter(({ type }) => isNumeric(type) || type.kind === "string");
    const cells = computations.flatMap((compute, row) => [
      literal(statistics[row], T.string),
      ...fields.map((field) => castTo(compute(field), T.string)),
    ]);
    const names = cells.map((_, index) => `c${index}`);
    const aggregates = cells.map((cell, index) => alias(cell, names[index]));
    const stacked = call("stack", literal(statistics.length, T.int), ...names.map((name) => column(name)));
    return {
      kind: "project",
      input: { kind: "aggregate", input, groups: [], columns: aggregates },
      columns: [alias(stacked, "summary", ...fields.map(({ name }) => name))],
    };
  });
}
