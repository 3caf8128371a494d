import { hugeSql, powerOfTen, scaledSql, stored, unscaledSql } from "../../dialect/numbers.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, MAX_DECIMAL_PRECISION as MOST, simpleString, T, typeSql } from "../../plan/data-type.js";
import { decimalText } from "../../plan/value.js";
import { type Decimal, decimalOf, SHORT_DIGITS, wholeDigits } from "../coercion/decimal-types.js";
import type { Script, SqlCall } from "../definition.js";
import { divideHalfUp, magnitude, rescale } from "./exact.js";

export type Operator = "+" | "-" | "*" | "/" | "%" | "pmod" | "div";

interface Operation {
  readonly operator: Operator;
  readonly left: Decimal;
  readonly right: Decimal;
  readonly result: DataType;
  /** Whether a result that is too large is an error. */
  readonly strict: boolean;
}

/** Native SQL, and the conditions under which its working does not overflow. */
interface Native {
  readonly sql: string;
  readonly when: readonly string[];
}

function exactResult({ operator, left, right, result }: Operation, a: bigint, b: bigint): bigint {
  const { scale } = decimalOf(result);
  if (operator === "*") return rescale(a * b, left.scale + right.scale, scale);
  const common = Math.max(left.scale, right.scale);
  const [x, y] = [rescale(a, left.scale, common), rescale(b, right.scale, common)];
  if (operator === "/") return divideHalfUp(x * powerOfTen(scale), y);
  if (operator === "div") return x / y;
  if (operator === "+" || operator === "-") return rescale(operator === "+" ? x + y : x - y, common, scale);
  return rescale(operator === "pmod" && x % y < 0n ? ((x % y) + y) % y : x % y, common, scale);
}

function exactScript(operation: Operation): Script {
  const { operator, left, right, result, strict } = operation;
  const { precision, scale } = decimalOf(result);
  return {
    key: `decimal ${operator} ${[left, right, result].map(simpleString)} ${strict}`,
    parameters: [left, right],
    returns: result,
    run: ([a, b]) => {
      if (a === null || b === null) return null;
      const value = exactResult(operation, a as bigint, b as bigint);
      if (operator === "div" && magnitude(value) < powerOfTen(MOST)) return BigInt.asIntN(64, value);
      if (magnitude(value) < powerOfTen(precision)) return value;
      if (!strict) return null;
      const message = `${decimalText(value, scale)} does not fit ${typeSql(result)}. Use DOUBLE, or fewer digits after the point.`;
      throw new MillraceError("NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION", message);
    },
  };
}

/** The conditions that keep each operand within a number of whole digits; none for one whose type already does. */
function within(digits: number, ...operands: (readonly [string, Decimal])[]): string[] {
  const large = operands.filter(([, type]) => wholeDigits(type) > digits);
  return large.map(([sql]) => `abs(CAST(${sql} AS DOUBLE)) < 0.9e${digits}`);
}

/** Addition, subtraction and remainders, which work at the larger of the two scales. */
function aligned(a: string, b: string, { operator, left, right, result }: Operation): Native[] {
  const scale = Math.max(left.scale, right.scale);
  const needed = Math.max(wholeDigits(left), wholeDigits(right)) + 1 + scale;
  const asItIs = needed <= SHORT_DIGITS && (operator === "+" || operator === "-");
  const [x, y] = [a, b].map((sql) => (asItIs ? sql : stored(sql, T.decimal(Math.min(needed, MOST), scale))));
  const positive = `CASE WHEN ${x} % ${y} < 0 THEN (${x} % ${y} + ${y}) % ${y} ELSE ${x} % ${y} END`;
  const sql = stored(operator === "pmod" ? positive : `${x} ${operator} ${y}`, result);
  // For a negative value, pmod is nearly as large as the divisor, which its type may not hold.
  const fits =
    operator === "pmod"
      ? within(wholeDigits(decimalOf(result)), [b, right]).map((small) => `(${a} >= 0 OR ${small})`)
      : [];
  return [{ sql, when: [...within(MOST - scale - 1, [a, left], [b, right]), ...fits] }];
}

function product(a: string, b: string, { left, right, result, strict }: Operation): Native[] {
  const scale = left.scale + right.scale;
  if (scale >= MOST) return [];
  const digits = left.precision + right.precision;
  // DuckDB keeps the product of two 64-bit decimals in 64 bits, so one factor is widened when that might not do.
  const widens = digits > SHORT_DIGITS && Math.max(left.precision, right.precision) <= SHORT_DIGITS;
  const sql = stored(`${widens ? stored(a, T.decimal(SHORT_DIGITS + 1, left.scale)) : a} * ${b}`, result);
  if (digits <= MOST || (strict && decimalOf(result).scale === scale)) return [{ sql, when: [] }];
  return [{ sql, when: [`abs(CAST(${a} AS DOUBLE) * CAST(${b} AS DOUBLE)) < 0.9e${MOST - scale}`] }];
}

/** Divisors longer than this would leave too few digits for each step of a division in 64 bits. */
const LONGEST_SHORT_DIVISOR = 12;

/** Long division of `a × 10^shift` in 64-bit steps, since one 128-bit division costs DuckDB as much as fifty. */
function shortQuotient(
  a: string,
  b: string,
  shift: number,
  { left, right, result }: Operation,
  call: SqlCall,
): Native[] {
  const divisorDigits = Math.min(right.precision, LONGEST_SHORT_DIVISOR, SHORT_DIGITS - right.scale);
  if (Math.max(left.precision, right.precision) > SHORT_DIGITS || 2 * Math.max(left.scale, right.scale) >= SHORT_DIGITS)
    return [];
  const digitsOf = (sql: string, { scale }: Decimal): string =>
    stored(`${stored(sql, T.decimal(SHORT_DIGITS, scale))} * ${powerOfTen(scale)}`, T.bigint);
  const divide = (dividend: string, divisor: string): string => {
    let [quotient, rest] = [hugeSql(`${dividend} // ${divisor}`), `${dividend} % ${divisor}`];
    for (let digits = shift; digits > 0; digits -= SHORT_DIGITS - divisorDigits) {
      const step = powerOfTen(Math.min(digits, SHORT_DIGITS - divisorDigits));
      [quotient, rest] = [
        `(${quotient} * ${step} + ${rest} * ${step} // ${divisor})`,
        `${rest} * ${step} % ${divisor}`,
      ];
    }
    return `${quotient} + ${rest} * 2 // ${divisor}`;
  };
  const sql = call.bind(digitsOf(a, left), (dividend) =>
    call.bind(digitsOf(b, right), (divisor) => divide(dividend, divisor)),
  );
  const when = [
    ...within(Math.min(SHORT_DIGITS - left.scale, MOST - shift) - left.scale, [a, left]),
    ...within(divisorDigits - right.scale, [b, right]),
  ];
  return [{ sql: scaledSql(sql, decimalOf(result)), when }];
}

function quotient(a: string, b: string, operation: Operation, call: SqlCall): Native[] {
  const { operator, left, right, result } = operation;
  const type = decimalOf(result);
  const shift = type.scale + right.scale - left.scale;
  if (shift < 0 || shift + left.scale >= MOST) return [];
  const [dividend, divisor] = [`${unscaledSql(a, left)} * ${hugeSql(powerOfTen(shift))}`, unscaledSql(b, right)];
  const when = within((operator === "div" ? SHORT_DIGITS : MOST - 1) - shift - left.scale, [a, left]);
  if (operator === "div") return [{ sql: stored(`${dividend} // ${divisor}`, result), when }];
  const rounded = call.bind(divisor, (whole) => `(${dividend} + sign(${a}) * (abs(${whole}) >> 1)) // ${whole}`);
  return [...shortQuotient(a, b, shift, operation, call), { sql: scaledSql(rounded, type), when }];
}

/** The divisor, if there is one, is not zero. */
export function decimalArithmeticSql(operator: Operator, a: string, b: string, strict: boolean, call: SqlCall): string {
  const [left, right] = call.types.map(decimalOf);
  const operation = { operator, left, right, result: call.type, strict };
  const write = operator === "*" ? product : operator === "/" || operator === "div" ? quotient : aligned;
  const cases: string[] = [];
  const otherwise = (sql: string): string => (cases.length === 0 ? sql : `CASE ${cases.join(" ")} ELSE ${sql} END`);
  for (const { sql, when } of write(a, b, operation, call)) {
    if (when.length === 0) return otherwise(sql);
    cases.push(`WHEN coalesce(${when.join(" AND ")}, true) THEN ${sql}`);
  }
  return otherwise(call.script(exactScript(operation), a, b));
}
