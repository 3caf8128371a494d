import { raise } from "../../dialect/raise.js";
import { fieldSql, storageType, structSql } from "../../dialect/storage.js";
import { isIntegral, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { MICROS_PER_DAY } from "../../plan/value.js";
import { isAnsiInterval, isDatetime } from "../coercion/kinds.js";
import { widerType } from "../coercion/wider-type.js";
import { addDaysSql, addMonthsSql, calendarPartSql } from "../datetime/shifts.js";
import { zoneFor } from "../datetime/time-sql.js";
import { type Builder, type SqlCall, scalar } from "../definition.js";
import { ANY, optional } from "../parameters.js";
import { mismatch, typesOf } from "./checks.js";
import { filterList, mapList, once, sharing, unlessNull, withinLengthLimit } from "./lists.js";

const SHORTEST_MONTH = 28n * MICROS_PER_DAY;

function isStepInterval({ type }: Resolved): boolean {
  return isAnsiInterval(type) || type.kind === "interval";
}

function coerce(args: readonly Resolved[], build: Builder): Resolved[] {
  const [step] = args.slice(2);
  const intervals = step && isStepInterval(step) ? [step] : [];
  const others = args.slice(0, args.length - intervals.length);
  const type = widerType(
    others.map((arg) => arg.type),
    build.settings,
  );
  if (type && (isDatetime(type) ? others.length === 2 : isIntegral(type) && intervals.length === 0))
    return [...others.map((arg) => build.cast(arg, type)), ...intervals];
  const wanted = "whole numbers, or two dates or time stamps and an interval";
  throw mismatch("SEQUENCE_WRONG_INPUT_TYPES", `\`sequence\` takes ${wanted}, but got ${typesOf(args)}.`);
}

/** Builds the list, given how many steps fit the distance, unless the step does not lead toward the end. */
function stepping(distance: string, step: string, call: SqlCall, build: (steps: string) => string): string {
  const steps = `(CASE WHEN ${distance} = 0 THEN 0 ELSE ${distance} // ${step} END)`;
  const astray = raise(
    call.type,
    "INVALID_SEQUENCE_STEP",
    "The step of `sequence` must lead from its start toward its end.",
  );
  const list = withinLengthLimit(`${steps} + 1`, build(`CAST(${steps} AS BIGINT)`), call);
  return `CASE WHEN ${distance} <> 0 AND sign(${distance}) <> sign(${step}) THEN ${astray} ELSE ${list} END`;
}

function direction(start: string, stop: string): string {
  return `(CASE WHEN ${start} <= ${stop} THEN 1 ELSE -1 END)`;
}

function numbersSql([start, stop, step = direction(start, stop)]: readonly string[], call: SqlCall): string {
  const series = `generate_series(${start}, ${stop}, CASE WHEN ${step} = 0 THEN 1 ELSE ${step} END)`;
  return stepping(
    `(CAST(${stop} AS HUGEINT) - ${start})`,
    step,
    call,
    () => `CAST(${series} AS ${storageType(call.type)})`,
  );
}

/** The step's months, days and microseconds. */
function stepParts([start, stop, step]: readonly string[], call: SqlCall): string[] {
  if (!step) return ["0", direction(start, stop), "0"];
  if (call.types[2].kind === "yearMonth") return [step, "0", "0"];
  if (call.types[2].kind === "dayTime") return ["0", `${step} // ${MICROS_PER_DAY}`, `${step} % ${MICROS_PER_DAY}`];
  return (["months", "days", "micros"] as const).map((part) => calendarPartSql(step, part, call));
}

/** Months and days vary in length, so this makes as many values as could fit, and drops those that pass the end. */
function timesSql(args: readonly string[], call: SqlCall): string {
  const [type] = call.types;
  const zone = zoneFor(type.kind === "date" ? T.timestampNtz : type, call);
  const [start, stop] = args.map((arg) => `CAST(${arg} AS TIMESTAMP)`);
  return once(structSql(stepParts(args, call)), call, (parts) => {
    const [months, days, micros] = [0, 1, 2].map((index) => `CAST(${fieldSql(parts, index)} AS BIGINT)`);
    const shortest = `(CAST(${months} AS HUGEINT) * ${SHORTEST_MONTH} + CAST(${days} AS HUGEINT) * ${MICROS_PER_DAY} + ${micros})`;
    const nth = (count: string): string => {
      const afterMonths = addMonthsSql(start, `CAST(${months} * ${count} AS INTEGER)`, zone, call);
      return `${addDaysSql(afterMonths, `${days} * ${count}`, zone, call)} + to_microseconds(${micros} * ${count})`;
    };
    const list = stepping(`(CAST(epoch_us(${stop}) AS HUGEINT) - epoch_us(${start}))`, shortest, call, (steps) => {
      const spare = `CAST(${start} <> ${stop} AND ${days} <> 0 AS INTEGER)`;
      const candidates = mapList(`generate_series(0, ${steps} + ${spare})`, call, nth);
      const kept = filterList(
        candidates,
        call,
        (time) => `${time} BETWEEN least(${start}, ${stop}) AND greatest(${start}, ${stop})`,
      );
      return `CAST(${kept} AS ${storageType(call.type)})`;
    });
    if (type.kind !== "date") return list;
    const tooFine = raise(
      call.type,
      "_LEGACY_ERROR_TEMP_3242",
      "A `sequence` of dates needs a step of at least one day.",
    );
    return `CASE WHEN ${months} = 0 AND ${days} = 0 THEN ${tooFine} ELSE ${list} END`;
  });
}

export const sequence = scalar({
  name: "sequence",
  parameters: [ANY, ANY, optional(ANY)],
  coerce,
  returns: ({ types }) => T.array(types[0], false),
  sql: sharing((args, call) => unlessNull(args, (isIntegral(call.types[0]) ? numbersSql : timesSql)(args, call))),
});
