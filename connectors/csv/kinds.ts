import { type DataType, MAX_DECIMAL_PRECISION, T } from "../../src/plan/data-type.js";

export const NUMBER_KINDS = ["int", "bigint", "decimal", "double"] as const;
export const DATE_KINDS = ["date", "timestamp"] as const;

/** What one value can be, in the order in which Spark tries them. "spelled" may be a number or a date, but not to Spark. */
export const KINDS = [...NUMBER_KINDS, ...DATE_KINDS, "boolean", "spelled", "string"] as const;
export type Kind = (typeof KINDS)[number];

export function bitOf(...kinds: readonly Kind[]): number {
  return kinds.reduce((bits, kind) => bits | (1 << KINDS.indexOf(kind)), 0);
}

/** What some values of a column are. */
export interface Evidence {
  /** The bits of their kinds. */
  readonly kinds: number;
  /** The most characters after a sign, if a value is long enough for a decimal. */
  readonly longest: number;
  /** How many are numbers or dates, how many are text, and one of those. */
  readonly numbers: number;
  readonly strays: number;
  readonly stray: string | null;
}

/** VOID if there are no values. */
export function typeOf({ kinds, longest }: Evidence): DataType {
  const widest = KINDS.findLast((kind) => kinds & bitOf(kind));
  if (widest === undefined) return T.void;
  const families = [bitOf(...NUMBER_KINDS), bitOf(...DATE_KINDS), bitOf("boolean")];
  if (widest === "spelled" || !families.some((family) => (kinds & ~family) === 0)) return T.string;
  return widest === "decimal"
    ? T.decimal(Math.min(Math.max(longest, kinds & bitOf("bigint") ? 20 : 0), MAX_DECIMAL_PRECISION), 0)
    : T[widest];
}
