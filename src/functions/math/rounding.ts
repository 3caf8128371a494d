import { hugeSql, powerOfTen, scaledSql, stored, tryStored, unscaledSql, wrapSql } from "../../dialect/numbers.js";
import { raise } from "../../dialect/raise.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, isIntegral, MAX_DECIMAL_PRECISION, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { divideHalfUp, magnitude } from "../arithmetic/exact.js";
import { javaDigits } from "../casts/float-text.js";
import { printedRoundingSql, saturatedSql } from "../casts/numbers.js";
import { boundedDecimal, type Decimal, decimalOf, wholeDigits } from "../coercion/decimal-types.js";
import { INTEGER_BITS, type Integral } from "../coercion/kinds.js";
import { type Builder, type Call, type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { ANY, constant, NUMERIC, optional } from "../parameters.js";
import { strictScriptSql } from "../scripted.js";

type Mode = "halfUp" | "halfEven" | "ceil" | "floor";

function placesOf(call: Call): number {
  return Number(call.constant(1) ?? 0);
}

function roundedType(type: Decimal, places: number): Decimal {
  const scale = Math.max(Math.min(type.scale, places), 0);
  return boundedDecimal(Math.max(wholeDigits(type), -places) + 1 + scale, scale);
}

/** A HUGEINT without its last digits, rounded. */
function droppedSql(whole: string, digits: number, mode: Mode): string {
  const unit = hugeSql(powerOfTen(Math.min(digits, MAX_DECIMAL_PRECISION)));
  const [kept, rest] = [`${whole} // ${unit}`, `${whole} % ${unit}`];
  const near = digits <= MAX_DECIMAL_PRECISION;
  const movesAway = {
    halfUp: `${near} AND abs(${rest}) >= ${unit} // 2`,
    halfEven: `${near} AND abs(${rest}) + abs(${kept} % 2) > ${unit} // 2`,
    ceil: `${rest} > 0`,
    floor: `${rest} < 0`,
  };
  return `(${kept} + CASE WHEN ${movesAway[mode]} THEN sign(${whole}) ELSE 0 END)`;
}

/** A HUGEINT rounded to tens, hundreds and so on. */
function coarsenedSql(whole: string, scale: number, places: number, mode: Mode): string {
  return `${droppedSql(whole, scale - places, mode)} * ${hugeSql(powerOfTen(Math.min(-places, MAX_DECIMAL_PRECISION)))}`;
}

function fittingSql(value: string, rounded: string, type: DataType, code: string): string {
  const failure = raise(
    type,
    code,
    "Rounding ",
    { sql: value },
    ` overflows ${typeSql(type)}. Cast it to a wider type first.`,
  );
  return `CASE WHEN ${value} IS NOT NULL THEN coalesce(${tryStored(rounded, type)}, ${failure}) END`;
}

function roundDecimalSql(value: string, from: Decimal, mode: Mode, call: SqlCall): string {
  const [places, to] = [placesOf(call), decimalOf(call.type)];
  if (places >= from.scale || (places >= 0 && mode === "halfUp")) return stored(value, to);
  if (places === 0 && mode !== "halfEven") return stored(`${mode}(${value})`, to);
  return call.bind(unscaledSql(value, from), (whole) => {
    if (places >= 0) return scaledSql(droppedSql(whole, from.scale - places, mode), to);
    return fittingSql(
      value,
      coarsenedSql(whole, from.scale, places, mode),
      to,
      "NUMERIC_VALUE_OUT_OF_RANGE.WITHOUT_SUGGESTION",
    );
  });
}

function roundIntegerSql(value: string, type: Integral, mode: Mode, call: SqlCall): string {
  if (placesOf(call) >= 0) return value;
  const rounded = coarsenedSql(hugeSql(value), 0, placesOf(call), mode);
  return call.settings.ansi
    ? fittingSql(value, rounded, type, "ARITHMETIC_OVERFLOW")
    : stored(wrapSql(rounded, INTEGER_BITS[type.kind]), type);
}

/** Spark rounds the digits that it would print, so 1.005 rounds up though its binary value is a little less. */
function roundPrinted(value: number, places: number, mode: Mode): number {
  if (!Number.isFinite(value) || value === 0) return value + 0;
  const { digits, exponent } = javaDigits(Math.abs(value), T.double);
  if (-exponent <= places) return value;
  const unit = powerOfTen(Math.min(-exponent - places, MAX_DECIMAL_PRECISION));
  const up = divideHalfUp(digits, unit);
  const rounded = mode === "halfEven" && 2n * magnitude(digits - up * unit) === unit ? up - (up % 2n) : up;
  return Math.sign(value) * Number(`${rounded}e${-places}`) + 0;
}

function roundFloatSql(args: readonly string[], mode: Mode, call: SqlCall): string {
  const [isShort, rounded] = printedRoundingSql(stored(args[0], T.double), placesOf(call), mode === "halfEven");
  const careful = strictScriptSql(args, call, (value: number, places: number) => roundPrinted(value, places, mode));
  return `CASE WHEN ${isShort} THEN ${stored(rounded, call.type)} WHEN ${args[0]} IS NOT NULL THEN ${careful} END`;
}

function toNearest(name: string, mode: Mode): FunctionDefinition {
  return scalar({
    name,
    parameters: [NUMERIC, optional(constant(T.int), 0)],
    returns: (call) => (call.types[0].kind === "decimal" ? roundedType(call.types[0], placesOf(call)) : call.types[0]),
    nullable: true,
    sql: (args, call) => {
      const [type] = call.types;
      if (call.constant(1) === null) return stored("NULL", call.type);
      if (type.kind === "decimal") return roundDecimalSql(args[0], type, mode, call);
      return isIntegral(type) ? roundIntegerSql(args[0], type, mode, call) : roundFloatSql(args, mode, call);
    },
  });
}

function directedArguments([value, places]: readonly Resolved[], build: Builder, name: string): Resolved[] {
  if (!places)
    return [value.type.kind === "decimal" ? value : build.cast(value, isIntegral(value.type) ? T.bigint : T.double)];
  if (places.type.kind !== "int" || (places.kind === "literal" && places.value === null)) {
    throw new MillraceError(
      "NON_FOLDABLE_ARGUMENT",
      `The scale of \`${name}\` must be a constant INT, but is \`${places.label}\`.`,
    );
  }
  return [build.cast(value, decimalOf(value.type)), places];
}

function directed(name: "ceil" | "floor", aliases?: readonly string[]): FunctionDefinition {
  return scalar({
    name,
    aliases,
    parameters: [
      { ...NUMERIC, has: (type) => NUMERIC.has(type) || type.kind === "string" || type.kind === "void" },
      optional(constant(ANY)),
    ],
    coerce: directedArguments,
    label: (args, call) =>
      `${args.length === 1 && call.name === name ? name.toUpperCase() : call.name}(${args.join(", ")})`,
    returns: (call) => {
      const [type] = call.types;
      if (type.kind !== "decimal") return T.bigint;
      return call.args.length === 1 && type.scale === 0 ? type : roundedType(type, placesOf(call));
    },
    nullable: true,
    sql: ([value], call) => {
      const [type] = call.types;
      if (type.kind === "decimal") return roundDecimalSql(value, type, name, call);
      if (type.kind === "bigint") return value;
      const whole = `${name}(${value})`;
      if (!call.settings.ansi) return saturatedSql(whole, T.bigint);
      return `CASE WHEN isnan(${value}) THEN 0 ELSE ${fittingSql(value, whole, T.bigint, "ARITHMETIC_OVERFLOW")} END`;
    },
  });
}

export const roundingFunctions: readonly FunctionDefinition[] = [
  toNearest("round", "halfUp"),
  toNearest("bround", "halfEven"),
  directed("ceil", ["ceiling"]),
  directed("floor"),
];
