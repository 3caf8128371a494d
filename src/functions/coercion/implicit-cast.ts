import { type DataType, isNested, isNumeric, sameType } from "../../plan/data-type.js";
import type { Settings } from "../../plan/settings.js";
import { canStore } from "../casts/cast-rules.js";
import type { TypeClass } from "../parameters.js";
import { decimalOf } from "./decimal-types.js";
import { innerTypesMatch, isAnsiInterval, isAtomic, isDatetime } from "./kinds.js";

function fitsUnderOlderRules(from: DataType, to: DataType): boolean {
  if (from.kind === "void" || sameType(from, to)) return true;
  if (isNested(from)) return from.kind !== "struct" && innerTypesMatch(from, to, fitsUnderOlderRules);
  if (from.kind === "string") return isNumeric(to) || isDatetime(to) || to.kind === "binary";
  if (to.kind === "string") return isAtomic(from);
  if (isAnsiInterval(from)) return from.kind === to.kind;
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

/** The type that Spark casts an argument to so that it fits a parameter, or undefined if it does not fit. */
export function implicitCast(from: DataType, to: DataType | TypeClass, settings: Settings): DataType | undefined {
  if ("has" in to) {
    if (to.has(from)) return from;
    // Where any decimal will do, a number takes the one that stands for its own type.
    const fallbacks = to.fallbacks.map((type) =>
      type.kind === "decimal" && to.has(decimalOf(from)) ? decimalOf(from) : type,
    );
    return fallbacks.find((fallback) => implicitCast(from, fallback, settings));
  }
  if (sameType(from, to) || (isAnsiInterval(from) && from.kind === to.kind)) return from;
  if (!settings.ansi) return fitsUnderOlderRules(from, to) ? to : undefined;
  return (from.kind === "string" && isAtomic(to)) || canStore(from, to) ? to : undefined;
}
