import { hugeSql, powerOfTen, scaledSql, stored, unscaledSql } from "../../dialect/numbers.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, MAX_DECIMAL_PRECISION as MOST, simpleString, T, typeSql } from "../../plan/data-type.js";
import { decimalText } from "../../plan/value.js";
import { type Decimal, decimalOf, wholeDigits } from "../coercion/decimal-types.js";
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

/** Native SQL, and the condition under which its working stays within 38 digits if it does not always. */
interface Native {
  readonly sql: string;
  readonly when?: string;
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
function within(digits: number, ...operands: (readonly [string, Decimal])[]): string | undefined {
  const large = operands.filter(([, type]) => wholeDigits(type) > digits);
  return large.map(([sql]) => `abs(CAST(${sql} AS DOUBLE)) < 0.9e${digits}`).join(" AND ") || undefined;
}

/** Addition, subtraction and remainders, which work at the larger of the two scales. */
function aligned(a: string, b: string, { operator, left, right, result }: Operation): Native {
  const scale = Math.max(left.scale, right.scale);
  const needed = Math.max(wholeDigits(left), wholeDigits(right)) + 1 + scale;
  const [x, y] = [a, b].map((sql) => stored(sql, T.decimal(Math.min(needed, MOST), scale)));
  const positive = `CASE WHEN ${x} % ${y} < 0 THEN (${x} % ${y} + ${y}) % ${y} ELSE ${x} % ${y} END`;
  const sql = stored(operator === "pmod" ? positive : `${x} ${operator} ${y}`, result);
  return { sql, when: within(MOST - scale - 1, [a, left], [b, right]) };
}

function product(a: string, b: string, { left, right, result, strict }: Operation): Native | undefined {
  const scale = left.scale + right.scale;
  if (scale >= MOST) return undefined;
  const digits = left.precision + right.precision;
  // DuckDB keeps the product of two 64-bit decimals in 64 bits, so one factor is widened when that might not do.
  const widened =
    digits > 18 && Math.max(left.precision, right.precision) <= 18 ? stored(a, T.decimal(19, left.scale)) : a;
  const sql = stored(`${widened} * ${b}`, result);
  if (digits <= MOST || (strict && decimalOf(result).scale === scale)) return { sql };
  return { sql, when: `abs(CAST(${a} AS DOUBLE) * CAST(${b} AS DOUBLE)) < 0.9e${MOST - scale}` };
}

function quotient(
  a: string,
  b: string,
  { operator, left, right, result }: Operation,
  call: SqlCall,
): Native | undefined {
  const type = decimalOf(result);
  // One digit more than the result has decides the rounding.
  const shift = type.scale + right.scale - left.scale + (operator === "/" ? 1 : 0);
  if (shift < 0 || shift + left.scale >= MOST) return undefined;
  const truncated = `${unscaledSql(a, left)} * ${hugeSql(powerOfTen(shift))} // ${unscaledSql(b, right)}`;
  const when = within((operator === "div" ? 18 : MOST) - shift - left.scale, [a, left]);
  if (operator === "div") return { sql: stored(truncated, result), when };
  return {
    sql: scaledSql(
      call.bind(truncated, (tenths) => `(${tenths} + 5 * sign(${tenths})) // 10`),
      type,
    ),
    when,
  };
}

/** The divisor, if there is one, is not zero. */
export function decimalArithmeticSql(operator: Operator, a: string, b: string, strict: boolean, call: SqlCall): string {
  const [left, right] = call.types.map(decimalOf);
  const operation = { operator, left, right, result: call.type, strict };
  const write = operator === "*" ? product : operator === "/" || operator === "div" ? quotient : aligned;
  const native = write(a, b, operation, call);
  if (native && !native.when) return native.sql;
  const exact = call.script(exactScript(operation), a, b);
  return native ? `CASE WHEN coalesce(${native.when}, true) THEN ${native.sql} ELSE ${exact} END` : exact;
}
