import { type DataType, MAX_DECIMAL_PRECISION, T, type TypeOf } from "../../plan/data-type.js";

export type Decimal = TypeOf<"decimal">;

/** What text and other values with no precision of their own become where any decimal will do. */
const DEFAULT_DECIMAL = T.decimal(38, 18);
/** The most digits that DuckDB keeps in 64 bits. */
export const SHORT_DIGITS = 18;
const LEAST_ADJUSTED_SCALE = 6;

const DECIMAL_OF: Partial<Record<DataType["kind"], Decimal>> = {
  boolean: T.decimal(1, 0),
  tinyint: T.decimal(3, 0),
  smallint: T.decimal(5, 0),
  int: T.decimal(10, 0),
  bigint: T.decimal(20, 0),
  float: T.decimal(14, 7),
  double: T.decimal(30, 15),
};

/** The decimal type that stands for a type. */
export function decimalOf(type: DataType): Decimal {
  return type.kind === "decimal" ? type : (DECIMAL_OF[type.kind] ?? DEFAULT_DECIMAL);
}

export function wholeDigits({ precision, scale }: Decimal): number {
  return precision - scale;
}

export function boundedDecimal(precision: number, scale: number): Decimal {
  return T.decimal(Math.min(precision, MAX_DECIMAL_PRECISION), Math.min(scale, MAX_DECIMAL_PRECISION));
}

/** Gives up digits after the point, down to `leastScale`, to make room for the whole part. */
function fitted(whole: number, scale: number, leastScale: number): Decimal {
  if (whole + scale <= MAX_DECIMAL_PRECISION) return T.decimal(whole + scale, scale);
  return T.decimal(MAX_DECIMAL_PRECISION, Math.max(MAX_DECIMAL_PRECISION - whole, Math.min(scale, leastScale)));
}

export function widerDecimal(a: Decimal, b: Decimal): Decimal {
  return fitted(Math.max(wholeDigits(a), wholeDigits(b)), Math.max(a.scale, b.scale), 0);
}

export function holdsDecimal(wide: Decimal, narrow: Decimal): boolean {
  return wholeDigits(wide) >= wholeDigits(narrow) && wide.scale >= narrow.scale;
}

export function decimalResult(operator: "+" | "-" | "*" | "/" | "%" | "pmod", a: Decimal, b: Decimal): Decimal {
  const [left, right] = [wholeDigits(a), wholeDigits(b)];
  const scale = Math.max(a.scale, b.scale);
  switch (operator) {
    case "+":
    case "-":
      return fitted(Math.max(left, right) + 1, scale, LEAST_ADJUSTED_SCALE);
    case "*":
      return fitted(left + right + 1, a.scale + b.scale, LEAST_ADJUSTED_SCALE);
    case "/":
      return fitted(left + b.scale, Math.max(LEAST_ADJUSTED_SCALE, a.scale + b.precision + 1), LEAST_ADJUSTED_SCALE);
    default:
      return fitted(Math.min(left, right), scale, LEAST_ADJUSTED_SCALE);
  }
}
