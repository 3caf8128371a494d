import { MillraceError, unsupported } from "../errors/millrace-error.js";
import { canCast } from "../functions/casts/cast-rules.js";
import { mismatch } from "../functions/collections/checks.js";
import { defaultCastMode } from "../functions/resolve-call.js";
import { type DataType, isNumeric, sameType, typeSql } from "../plan/data-type.js";
import type { Expression, FrameBound, WindowSpec } from "../plan/expression.js";
import type { Resolved, ResolvedBound, ResolvedOrder, ResolvedWindowSpec } from "../plan/resolved-expression.js";
import type { CalendarInterval } from "../plan/value.js";
import { foldConstant } from "./constants.js";
import { type Context, inTurn, NO_NAMES } from "./context.js";

type Frame = NonNullable<ResolvedWindowSpec["frame"]>;

export async function resolveFrame(
  frame: NonNullable<WindowSpec["frame"]>,
  orderBy: readonly ResolvedOrder[],
  context: Context,
): Promise<Frame> {
  const { unit } = frame;
  if (frame.lower.kind === "unboundedFollowing" || frame.upper.kind === "unboundedPreceding") {
    throw mismatch(
      "SPECIFIED_WINDOW_FRAME_INVALID_BOUND",
      "A frame cannot start at UNBOUNDED FOLLOWING or end at UNBOUNDED PRECEDING.",
    );
  }
  const whole = frame.lower.kind === "unboundedPreceding" && frame.upper.kind === "unboundedFollowing";
  if (unit === "range" && orderBy.length === 0 && !whole) {
    throw mismatch("RANGE_FRAME_WITHOUT_ORDER", "A RANGE frame needs an ordered window. Add ORDER BY to it.");
  }
  const [lower, upper] = await inTurn([frame.lower, frame.upper], (bound) =>
    resolveBound(bound, unit, orderBy, context),
  );
  if (lower.kind === "offset" && upper.kind === "offset") {
    if (!sameType(lower.value.type, upper.value.type)) {
      throw mismatch("SPECIFIED_WINDOW_FRAME_DIFF_TYPES", "The two ends of a frame must have the same type.");
    }
    if (signedOffset(lower) > signedOffset(upper))
      throw mismatch("SPECIFIED_WINDOW_FRAME_WRONG_COMPARISON", "A frame cannot start after its end.");
  }
  return { unit, lower, upper };
}

function signedOffset({ direction, value: { value } }: Extract<ResolvedBound, { kind: "offset" }>): number {
  return direction === "preceding" ? -Number(value) : Number(value);
}

/** Literals, casts and operators, but no names. */
function isSpeltOut(offset: Expression): boolean {
  if (offset.kind === "cast") return isSpeltOut(offset.child);
  if (offset.kind !== "call") return offset.kind === "literal";
  return /^(\W+|negative|positive|\w+_literal)$/.test(offset.name) && offset.args.every(isSpeltOut);
}

async function resolveBound(
  bound: FrameBound,
  unit: Frame["unit"],
  orderBy: readonly ResolvedOrder[],
  context: Context,
): Promise<ResolvedBound> {
  if (bound.kind !== "offset") return bound;
  const notConstant = "INVALID_SQL_SYNTAX.INVALID_WINDOW_FRAME_BOUND";
  if (!isSpeltOut(bound.value))
    throw new MillraceError(notConstant, "A frame's offset must be a literal, not a column or a function's result.");
  const given = await context.expression(bound.value, NO_NAMES);
  if (unit === "rows" && given.type.kind !== "int") {
    throw mismatch(
      "SPECIFIED_WINDOW_FRAME_UNACCEPTED_TYPE",
      `The offset of a ROWS frame must be an INT, but is ${typeSql(given.type)}.`,
    );
  }
  const fitted = unit === "rows" ? given : rangeOffset(given, orderBy, context);
  const label =
    bound.direction === "preceding" && fitted !== given
      ? `(- ${given.label}) FOLLOWING`
      : `${given.label} ${bound.direction.toUpperCase()}`;
  const offset = await foldConstant(fitted, context, "A frame's offset", notConstant);
  const { value } = offset;
  if (value === null || Number.isNaN(value)) throw unsupported(`a frame whose offset is ${value}`);
  if (typeof value === "object" && Object.values(value as CalendarInterval).some((part) => part < 0)) {
    throw unsupported("a negative calendar interval as a frame's offset", "Swap PRECEDING and FOLLOWING.");
  }
  if ((typeof value !== "number" && typeof value !== "bigint") || !(value < 0))
    return { ...bound, value: offset, label };
  return {
    kind: "offset",
    direction: bound.direction === "preceding" ? "following" : "preceding",
    value: { ...offset, value: -value },
    label,
  };
}

const INTERVALS: readonly DataType["kind"][] = ["interval", "dayTime", "yearMonth"];

function rangeOffset(given: Resolved, orderBy: readonly ResolvedOrder[], { build, settings }: Context): Resolved {
  if (orderBy.length > 1)
    throw mismatch(
      "RANGE_FRAME_MULTI_ORDER",
      "A RANGE frame with an offset needs a window that is ordered by one key.",
    );
  const key = orderBy[0].child.type;
  const temporal = key.kind === "date" || key.kind === "timestamp" || key.kind === "timestamp_ntz";
  const offset = !temporal && canCast(given.type, key, defaultCastMode(settings)) ? build.cast(given, key) : given;
  const { type } = offset;
  if (!isNumeric(type) && !INTERVALS.includes(type.kind)) {
    throw mismatch(
      "SPECIFIED_WINDOW_FRAME_UNACCEPTED_TYPE",
      `A RANGE frame needs a key and an offset that can be added, but has ${typeSql(key)} and ${typeSql(given.type)}.`,
    );
  }
  const fitsDate = type.kind === "int" || type.kind === "yearMonth" || (type.kind === "dayTime" && type.end === "day");
  if (key.kind === "date" ? fitsDate : temporal ? INTERVALS.includes(type.kind) : sameType(key, type)) return offset;
  throw mismatch(
    "RANGE_FRAME_INVALID_TYPE",
    `A RANGE frame over ${typeSql(key)} cannot have an offset of ${typeSql(type)}.`,
  );
}

const BOUND_LABELS = {
  unboundedPreceding: "UNBOUNDED PRECEDING",
  currentRow: "CURRENT ROW",
  unboundedFollowing: "UNBOUNDED FOLLOWING",
};

export function frameLabel({ unit, lower, upper }: Frame): string {
  const label = (bound: ResolvedBound): string => (bound.kind === "offset" ? bound.label : BOUND_LABELS[bound.kind]);
  return `${unit.toUpperCase()} BETWEEN ${label(lower)} AND ${label(upper)}`;
}
