/** What the arithmetic operators mean for dates, time stamps and intervals. */
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { isAnsiInterval, isDatetime, isTemporal } from "../coercion/kinds.js";
import type { Builder } from "../definition.js";
import { isInterval, isTimestamp } from "./types.js";

type Rule = (args: readonly Resolved[], build: Builder) => Resolved | undefined;

function named(label: string, expression: Resolved): Resolved {
  return { ...expression, label };
}

function infix(left: Resolved, operator: string, right: Resolved, expression: Resolved): Resolved {
  return named(`(${left.label} ${operator} ${right.label})`, expression);
}

function negated(interval: Resolved, build: Builder): Resolved {
  return named(`(- ${interval.label})`, build.call("interval_negate", interval));
}

function combineIntervals(left: Resolved, operator: "+" | "-", right: Resolved, build: Builder): Resolved | undefined {
  const typed = (arg: Resolved, other: Resolved): Resolved =>
    arg.type.kind === "void" && isInterval(other.type) ? build.cast(arg, other.type) : arg;
  const [first, second] = [typed(left, right), typed(right, left)];
  if (!isInterval(first.type) || first.type.kind !== second.type.kind) return undefined;
  return infix(
    left,
    operator,
    right,
    build.call(operator === "+" ? "interval_add" : "interval_subtract", first, second),
  );
}

/** A date, a time stamp or a string, moved by an interval. */
function shift(start: Resolved, operator: "+" | "-", interval: Resolved, build: Builder): Resolved | undefined {
  const { type } = interval;
  const isText = start.type.kind === "string" && type.kind !== "yearMonth";
  if (!isInterval(type) || !(isDatetime(start.type) || isText)) return undefined;
  const isDate = start.type.kind === "date";
  if (isDate && type.kind === "dayTime" && type.end === "day") {
    const days = build.call("extractansiintervaldays", interval);
    if (operator === "+") return build.call("date_add", start, days);
    return named(`date_add(${start.label}, (- ${days.label}))`, build.call("date_sub", start, days));
  }
  const name = isDate && type.kind !== "dayTime" ? "date_add_interval" : "timestamp_add_interval";
  const moved = build.call(name, start, operator === "+" ? interval : negated(interval, build));
  return named(`${start.label} ${operator} ${interval.label}`, isText ? build.cast(moved, T.string) : moved);
}

function addTo(start: Resolved, amount: Resolved, build: Builder): Resolved | undefined {
  const untyped = isDatetime(start.type) && amount.type.kind === "void";
  const moved = shift(start, "+", untyped ? build.cast(amount, T.dayTime()) : amount, build);
  if (moved || start.type.kind !== "date" || amount.type.kind === "string") return moved;
  return build.call("date_add", start, amount);
}

function difference(left: Resolved, right: Resolved, build: Builder): Resolved | undefined {
  const types = [left.type, right.type];
  const readsAsDatetime = ({ kind }: DataType): boolean =>
    kind === "void" || (kind === "string" && build.settings.ansi);
  if (types.some(isTimestamp)) {
    if (!types.every((type) => isDatetime(type) || readsAsDatetime(type))) return undefined;
    const common =
      types.every(isTimestamp) && left.type.kind !== right.type.kind
        ? T.timestamp
        : (types.find(isTimestamp) as DataType);
    return infix(
      left,
      "-",
      right,
      build.call("subtract_timestamps", build.cast(left, common), build.cast(right, common)),
    );
  }

  if (right.type.kind === "date" || (left.type.kind === "date" && readsAsDatetime(right.type))) {
    return infix(left, "-", right, build.call("subtract_dates", left, right));
  }
  return left.type.kind === "date" && right.type.kind !== "string" ? build.call("date_sub", left, right) : undefined;
}

function scale(interval: Resolved, operator: "*" | "/", factor: Resolved, build: Builder): Resolved | undefined {
  if (!isInterval(interval.type)) return undefined;
  const verb = operator === "*" ? "multiply" : "divide";
  const scaled = build.call(`interval_${verb}`, interval, factor);
  if (isAnsiInterval(interval.type)) return infix(interval, operator, factor, scaled);
  return named(`${verb}_interval(${interval.label}, ${factor.label})`, scaled);
}

function wholeQuotient([left, right]: readonly Resolved[], build: Builder): Resolved | undefined {
  const kinds = new Set([left.type.kind, right.type.kind].filter((kind) => kind !== "void"));
  if (kinds.size > 1 || ![left.type, right.type].some(isAnsiInterval)) return undefined;
  const amounts = [left, right].map((interval) => build.call("interval_amount", interval));
  return infix(left, "div", right, build.call("div", ...amounts));
}

function signOf(name: string): Rule {
  return ([value], build) =>
    isAnsiInterval(value.type)
      ? named(`${name}(${value.label})`, build.call("signum", build.call("interval_amount", value)))
      : undefined;
}

const RULES: Readonly<Record<string, Rule>> = {
  "+": ([left, right], build) =>
    combineIntervals(left, "+", right, build) ?? addTo(left, right, build) ?? addTo(right, left, build),
  "-": ([left, right], build) =>
    combineIntervals(left, "-", right, build) ?? shift(left, "-", right, build) ?? difference(left, right, build),
  "*": ([left, right], build) => scale(left, "*", right, build) ?? scale(right, "*", left, build),
  "/": ([left, right], build) => scale(left, "/", right, build),
  div: wholeQuotient,
  negative: ([value], build) => (isInterval(value.type) ? negated(value, build) : undefined),
  positive: ([value]) => (isInterval(value.type) ? named(`(+ ${value.label})`, value) : undefined),
  abs: ([value], build) =>
    isAnsiInterval(value.type) ? named(`abs(${value.label})`, build.call("interval_abs", value)) : undefined,
  sign: signOf("sign"),
  signum: signOf("SIGNUM"),
};

/**
 * An operator's result, under Spark's name for it, or undefined if no operand is temporal. The operator is one of
 * `+ - * / div negative positive abs sign signum`; any other is a type error.
 */
export function temporalArithmetic(operator: string, args: readonly Resolved[], build: Builder): Resolved | undefined {
  if (!args.some((arg) => isTemporal(arg.type))) return undefined;
  const result = RULES[operator]?.(args, build);
  if (result) return result;
  const types = args.map((arg) => typeSql(arg.type));
  const binary = types[0] === types[1] ? "BINARY_OP_WRONG_TYPE" : "BINARY_OP_DIFF_TYPES";
  const message = `\`${operator}\` is not defined for ${types.join(" and ")}. Add a cast, or use an interval.`;
  throw new MillraceError(`DATATYPE_MISMATCH.${args.length === 1 ? "UNEXPECTED_INPUT_TYPE" : binary}`, message);
}
