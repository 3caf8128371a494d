import { type DataType, isNested, isNumeric, sameType } from "../../plan/data-type.js";
import type { Settings } from "../../plan/settings.js";
import type { TypeClass } from "../parameters.js";

/** The type that Spark casts an argument to so that it fits a parameter, or undefined if it does not fit. */
export function implicitCast(from: DataType, to: DataType | TypeClass, settings: Settings): DataType | undefined {
  if ("has" in to) return to.has(from) ? from : to.fallbacks.find((fallback) => implicitCast(from, fallback, settings));
  if (sameType(from, to)) return from;
  if (isNested(from) || isNested(to)) return from.kind === "void" ? to : undefined;
  const allowed = from.kind === "void" || from.kind === "string" || to.kind === "string";
  return allowed || (isNumeric(from) && isNumeric(to)) ? to : undefined;
}
