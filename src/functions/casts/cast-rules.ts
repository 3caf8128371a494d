import { type DataType, isIntegral, isNested, isNumeric, sameType } from "../../plan/data-type.js";
import type { CastMode } from "../../plan/resolved-expression.js";
import { decimalOf, holdsDecimal, wholeDigits } from "../coercion/decimal-types.js";
import { innerTypesMatch, isAnsiInterval, isAtomic, isDatetime } from "../coercion/kinds.js";

function isExact(type: DataType): boolean {
  return isIntegral(type) || type.kind === "decimal";
}

function isNumberLike(type: DataType): boolean {
  return isNumeric(type) || type.kind === "boolean";
}

function canCastPlain(from: DataType, to: DataType): boolean {
  if (from.kind === to.kind || from.kind === "string") return to.kind !== "void";
  if (isAnsiInterval(from)) return isExact(to);
  if (isAnsiInterval(to)) return isExact(from);
  if (from.kind === "timestamp" && isNumeric(to)) return true;
  if (to.kind === "timestamp" && isNumeric(from)) return true;
  return (isNumberLike(from) && isNumberLike(to)) || (isDatetime(from) && isDatetime(to));
}

function onlyUnderOlderRules(from: DataType, to: DataType): boolean {
  if (from.kind === "date" || from.kind === "timestamp") return isNumberLike(to);
  return (from.kind === "boolean" && to.kind === "timestamp") || (isIntegral(from) && to.kind === "binary");
}

export function canCast(from: DataType, to: DataType, mode: CastMode): boolean {
  if (from.kind === "void" || to.kind === "string") return true;
  if (!isNested(from) && !isNested(to))
    return canCastPlain(from, to) || (mode === "legacy" && onlyUnderOlderRules(from, to));
  if (from.kind === "map" && to.kind === "map" && mode !== "ansi" && keyMayBecomeNull(from.key, to.key, mode))
    return false;
  return innerTypesMatch(from, to, (a, b) => canCast(a, b, mode));
}

function keyMayBecomeNull(from: DataType, to: DataType, mode: CastMode): boolean {
  return mode === "try" ? !isUpCast(from, to) : castMayGiveNull(from, to);
}

const WIDENING = ["tinyint", "smallint", "int", "bigint", "float", "double"];

/** Whether every value survives the cast. */
function isUpCast(from: DataType, to: DataType): boolean {
  if (from.kind === "void" || sameType(from, to)) return true;
  if (isNested(from)) return innerTypesMatch(from, to, isUpCast);
  if (to.kind === "string") return true;
  if (to.kind === "decimal") return isExact(from) && holdsDecimal(to, decimalOf(from));
  if (from.kind === "decimal") return isIntegral(to) && from.scale === 0 && from.precision < decimalOf(to).precision;
  if (isDatetime(from))
    return (
      to.kind === "timestamp" || to.kind === "timestamp_ntz" || (from.kind === "timestamp" && to.kind === "bigint")
    );
  if (isAnsiInterval(from)) return from.kind === to.kind;
  if (from.kind === "bigint" && to.kind === "timestamp") return true;
  return WIDENING.includes(from.kind) && WIDENING.indexOf(from.kind) < WIDENING.indexOf(to.kind);
}

/** Whether no value is too large for the decimal type, even after rounding. */
export function alwaysFitsDecimal(from: DataType, to: DataType): boolean {
  if (to.kind !== "decimal" || (!isExact(from) && from.kind !== "boolean")) return false;
  return holdsDecimal(to, decimalOf(from)) || wholeDigits(to) > wholeDigits(decimalOf(from));
}

/** Whether Spark declares that the cast can turn a value into null. It does so even where ANSI mode would fail. */
export function castMayGiveNull(from: DataType, to: DataType, mode: CastMode = "legacy"): boolean {
  if (from.kind === "void" || sameType(from, to)) return false;
  if (mode === "try") return !isUpCast(from, to);
  if (to.kind === "string") return false;
  if (from.kind === "string") return to.kind !== "binary";
  if (to.kind === "date") return from.kind !== "timestamp";
  if (from.kind === "date") return to.kind !== "timestamp";
  if (to.kind === "decimal") return !alwaysFitsDecimal(from, to);
  if (from.kind === "timestamp") return isIntegral(to) && to.kind !== "bigint";
  if (to.kind === "timestamp") return from.kind === "float" || from.kind === "double";
  return isNumeric(from) && !isIntegral(from) && isIntegral(to);
}

/** Whether ANSI store assignment lets a value of one type be written to a column of another. */
export function canStore(from: DataType, to: DataType): boolean {
  if (from.kind === "void" || sameType(from, to)) return true;
  if (isNested(from)) return innerTypesMatch(from, to, canStore);
  if (to.kind === "string") return isAtomic(from) || from.kind === "interval";
  if (isAnsiInterval(from)) return from.kind === to.kind;
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}
