import { MillraceError } from "../../errors/millrace-error.js";
import {
  type DataType,
  type Field,
  field,
  isFloating,
  isIntegral,
  isNested,
  isNumeric,
  sameType,
  T,
  typeSql,
} from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { type Settings, sameName } from "../../plan/settings.js";
import { castMayGiveNull } from "../casts/cast-rules.js";
import type { Builder } from "../definition.js";
import { decimalOf, holdsDecimal, widerDecimal } from "./decimal-types.js";
import { innerTypesMatch, isAnsiInterval, isAtomic, isDatetime } from "./kinds.js";

type PairRule = (a: DataType, b: DataType, settings: Settings) => DataType | undefined;

/** Each list runs from narrow to wide, or from the coarsest interval field to the finest. */
const NUMBERS = ["tinyint", "smallint", "int", "bigint", "float", "double"];
const DATETIMES = ["date", "timestamp_ntz", "timestamp"];
const FIELDS = ["year", "month", "day", "hour", "minute", "second"];

function later(order: readonly string[], a: DataType, b: DataType): DataType {
  return order.indexOf(a.kind) > order.indexOf(b.kind) ? a : b;
}

function span<F extends string>(a: { start: F; end: F }, b: { start: F; end: F }): [F, F] {
  const sorted = [a.start, a.end, b.start, b.end].sort((x, y) => FIELDS.indexOf(x) - FIELDS.indexOf(y));
  return [sorted[0], sorted[3]];
}

function commonNested(a: DataType, b: DataType, settings: Settings, rule: PairRule): DataType | undefined {
  const merge = (left: Field, right: Field): Field | undefined => {
    const type = sameName(left.name, right.name, settings) ? rule(left.type, right.type, settings) : undefined;
    return (
      type &&
      field(
        left.name,
        type,
        [left, right].some((one) => one.nullable || castMayGiveNull(one.type, type)),
      )
    );
  };
  if (a.kind === "array" && b.kind === "array") {
    const element = merge(field("", a.element, a.containsNull), field("", b.element, b.containsNull));
    return element && T.array(element.type, element.nullable);
  }
  if (a.kind === "map" && b.kind === "map") {
    const key = merge(field("", a.key, false), field("", b.key, false));
    const value = merge(field("", a.value, a.valueContainsNull), field("", b.value, b.valueContainsNull));
    return key && !key.nullable && value ? T.map(key.type, value.type, value.nullable) : undefined;
  }
  if (a.kind !== "struct" || b.kind !== "struct" || a.fields.length !== b.fields.length) return undefined;
  const fields = a.fields.map((member, index) => merge(member, b.fields[index]));
  return fields.every((member) => member !== undefined) ? T.struct(fields) : undefined;
}

/** The common type that needs no new decimal type and no reading or writing of text. */
export function tightestType(a: DataType, b: DataType, settings: Settings): DataType | undefined {
  if (a.kind === "void") return b;
  if (b.kind === "void") return a;
  if (isNested(a)) return commonNested(a, b, settings, tightestType);
  if (sameType(a, b)) return a;
  if (a.kind === "decimal") return isIntegral(b) && holdsDecimal(a, decimalOf(b)) ? a : undefined;
  if (b.kind === "decimal") return tightestType(b, a, settings);
  if (isNumeric(a) && isNumeric(b)) {
    const wider = later(NUMBERS, a, b);
    return settings.ansi && wider.kind === "float" ? T.double : wider;
  }
  if (isDatetime(a) && isDatetime(b)) return later(DATETIMES, a, b);
  if (a.kind === "yearMonth" && b.kind === "yearMonth") return T.yearMonth(...span(a, b));
  return a.kind === "dayTime" && b.kind === "dayTime" ? T.dayTime(...span(a, b)) : undefined;
}

/** The common type in which text stays text, as `greatest` and inline tables have it. */
export function widerTypeWithoutText(a: DataType, b: DataType, settings: Settings): DataType | undefined {
  if (isNested(a) && isNested(b)) return commonNested(a, b, settings, widerTypeWithoutText);
  const tightest = tightestType(a, b, settings);
  if (tightest || !isNumeric(a) || !isNumeric(b)) return tightest;
  return isFloating(a) || isFloating(b) ? T.double : widerDecimal(decimalOf(a), decimalOf(b));
}

/** The type that text and another type meet in. ANSI mode reads the text; the older rules write the other value. */
export function promoteText(other: DataType, { ansi }: Settings): DataType | undefined {
  if (!isAtomic(other)) return undefined;
  if (!ansi) return other.kind === "binary" || other.kind === "boolean" ? undefined : T.string;
  if (isNumeric(other)) return isIntegral(other) ? T.bigint : T.double;
  return isAnsiInterval(other) ? undefined : other;
}

function widerOfTwo(a: DataType, b: DataType, settings: Settings): DataType | undefined {
  if (isNested(a) && isNested(b)) return commonNested(a, b, settings, widerOfTwo);
  const wider = widerTypeWithoutText(a, b, settings);
  if (wider || (a.kind !== "string" && b.kind !== "string")) return wider;
  return promoteText(a.kind === "string" ? b : a, settings);
}

function holdsText(type: DataType): boolean {
  return type.kind === "array" ? holdsText(type.element) : type.kind === "string";
}

/** The type that Spark widens all of these to in a union, a CASE or an array, or undefined if there is none. */
export function widerType(
  types: readonly DataType[],
  settings: Settings,
  rule: PairRule = widerOfTwo,
): DataType | undefined {
  // Under the older rules text goes first, since types that have nothing else in common can all become text.
  const ordered = settings.ansi ? types : [...types.filter(holdsText), ...types.filter((type) => !holdsText(type))];
  return ordered.reduce<DataType | undefined>((a, b) => a && rule(a, b, settings), T.void);
}

/** Equality that ignores nullability and the names of fields, which is all that a comparison asks. */
export function sameShape(a: DataType, b: DataType): boolean {
  return isNested(a) ? innerTypesMatch(a, b, sameShape) : sameType(a, b);
}

/** Like `build.cast`, but the result has exactly this type, with its nullability at every depth. */
export function widen(expression: Resolved, type: DataType, build: Builder): Resolved {
  const cast = build.cast(expression, type);
  return cast.type === type || !isNested(type) ? cast : { ...cast, type };
}

export function castAllTo(
  type: DataType | undefined,
  args: readonly Resolved[],
  build: Builder,
  name: string,
): Resolved[] {
  if (type) return args.map((arg) => widen(arg, type, build));
  const found = args.map((arg) => typeSql(arg.type)).join(", ");
  const message = `\`${name}\` needs arguments of one type, but got ${found}. Add a cast.`;
  throw new MillraceError("DATATYPE_MISMATCH.DATA_DIFF_TYPES", message);
}

/** A `coerce` rule that casts all the arguments to their wider type. */
export function toWiderType(args: readonly Resolved[], build: Builder, name: string): Resolved[] {
  const types = args.map((arg) => arg.type);
  return castAllTo(widerType(types, build.settings), args, build, name);
}
