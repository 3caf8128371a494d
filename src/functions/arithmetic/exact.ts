/** Exact arithmetic on unscaled decimals, for the values whose working needs more than DuckDB's 38 digits. */
import { powerOfTen } from "../../dialect/numbers.js";

export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** The quotient, with halves rounded away from zero. */
export function divideHalfUp(dividend: bigint, divisor: bigint): bigint {
  const rounded = (2n * magnitude(dividend) + magnitude(divisor)) / (2n * magnitude(divisor));
  return dividend < 0n === divisor < 0n ? rounded : -rounded;
}

export function rescale(unscaled: bigint, from: number, to: number): bigint {
  return to >= from ? unscaled * powerOfTen(to - from) : divideHalfUp(unscaled, powerOfTen(from - to));
}
