// The types of partition columns, inferred from the folders' names by Spark's rules.
import { type DataType, MAX_DECIMAL_PRECISION, T } from "../../../plan/data-type.js";

const DOUBLE = /^[+-]?(NaN|Infinity|(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?[dDfF]?)$/;
const TIME_OF_DAY = /^ ([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d)?$/;

/** The digits that a whole-number type needs as a decimal. */
const DIGITS: Readonly<Record<string, number>> = { int: 10, bigint: 20 };

export function partitionType(values: Iterable<string | null>): DataType {
  return [...new Set(values)].map(typeOf).reduce(wider, T.void);
}

function typeOf(text: string | null): DataType {
  if (text === null) return T.void;
  if (/^[+-]?\d+$/.test(text)) {
    const fits = (bits: number): boolean => BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
    if (fits(64)) return fits(32) ? T.int : T.bigint;
  }
  const [, whole, fraction = "", exponent = "0"] = /^[+-]?(\d+)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/.exec(text) ?? [];
  const zeros = Number(exponent) - fraction.length;
  const precision = whole && zeros >= 0 ? (whole + fraction).replace(/^0+(?=.)/, "").length + zeros : undefined;
  if (precision && precision <= MAX_DECIMAL_PRECISION) return T.decimal(precision, 0);
  if (DOUBLE.test(text.trim())) return T.double;
  const [day, time] = [text.slice(0, 10), text.slice(10)];
  if (!/^\d{4}-\d\d-\d\d$/.test(day) || new Date(day).toJSON()?.slice(0, 10) !== day) return T.string;
  if (time === "") return T.date;
  return TIME_OF_DAY.test(time) ? T.timestamp : T.string;
}

/** A type that holds both without loss, which in the end is STRING. */
function wider(a: DataType, b: DataType): DataType {
  if (a.kind === "void" || b.kind === "void") return a.kind === "void" ? b : a;
  const digits = [a, b].map((type) => (type.kind === "decimal" ? type.precision : DIGITS[type.kind]));
  if ((a.kind === "decimal" || b.kind === "decimal") && digits.every(Boolean)) return T.decimal(Math.max(...digits), 0);
  if (a.kind === b.kind) return a;
  const mixes: Readonly<Record<string, DataType>> = {
    "bigint int": T.bigint,
    "double int": T.double,
    "date timestamp": T.timestamp,
  };
  return mixes[[a.kind, b.kind].sort().join(" ")] ?? T.string;
}
