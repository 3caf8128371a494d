import { stored, tryStored, wrapSql } from "../../dialect/numbers.js";
import { raise } from "../../dialect/raise.js";
import { isIntegral } from "../../plan/data-type.js";
import type { CastMode, Resolved } from "../../plan/resolved-expression.js";
import { INTEGER_BITS, type Integral, integerRange } from "../coercion/kinds.js";
import type { SqlCall } from "../definition.js";
import { decimalArithmeticSql, type Operator } from "./decimals.js";

/** Integer arithmetic, given how to write it. DuckDB's own overflow check is ANSI mode's, so that needs no guard. */
export function integerSql(type: Integral, mode: CastMode, first: string, write: (first: string) => string): string {
  if (mode === "ansi") return write(first);
  const wide = write(`CAST(${first} AS ${type.kind === "bigint" ? "HUGEINT" : "BIGINT"})`);
  return mode === "try" ? tryStored(wide, type) : stored(wrapSql(wide, INTEGER_BITS[type.kind]), type);
}

/** The value of a numeric literal, if it is known to keep its sign and not to become zero in its casts. */
function knownDivisor(divisor: Resolved): number | undefined {
  if (divisor.kind === "literal") return isIntegral(divisor.type) || divisor.value ? Number(divisor.value) : undefined;
  if (divisor.kind !== "cast" || divisor.child.kind !== "literal") return undefined;
  const widens = divisor.type.kind === "double" || (divisor.type.kind === "bigint" && isIntegral(divisor.child.type));
  return widens && typeof divisor.child.value !== "string" ? knownDivisor(divisor.child) : undefined;
}

function remainderSql(a: string, b: string, call: SqlCall): string {
  // The smallest integer's remainder by -1 is an overflow to DuckDB, and any remainder by 1 is the same 0.
  const safe = !isIntegral(call.type) || (knownDivisor(call.args[1]) ?? -1) !== -1;
  return safe ? `${a} % ${b}` : `${a} % CASE WHEN ${b} = -1 THEN ${stored("1", call.type)} ELSE ${b} END`;
}

function operationSql(operator: Operator, a: string, b: string, mode: CastMode, call: SqlCall): string {
  const [type] = call.types;
  if (type.kind === "decimal") return decimalArithmeticSql(operator, a, b, mode === "ansi", call);
  if (operator === "%") return remainderSql(a, b, call);
  if (operator === "pmod") {
    return call.bind(remainderSql(a, b, call), (rest) => {
      const wraps = type.kind === "int" || type.kind === "bigint";
      const sum = wraps
        ? integerSql(type, "legacy", rest, (wide) => `${wide} + ${b}`)
        : `${isIntegral(type) ? `CAST(${rest} AS INTEGER)` : rest} + ${b}`;
      return `CASE WHEN ${rest} < 0 THEN ${stored(`(${sum}) % ${b}`, type)} ELSE ${rest} END`;
    });
  }
  if (!isIntegral(type)) return `${a} ${operator} ${b}`;
  if (operator !== "div") return integerSql(type, mode, a, (first) => `${first} ${operator} ${b}`);
  return mode === "ansi"
    ? `${a} // ${b}`
    : `CASE WHEN ${a} = ${integerRange(type)[0]} AND ${b} = -1 THEN ${a} ELSE ${a} // ${b} END`;
}

/** An operator on two numbers of one type, or on two decimals. */
export function arithmeticSql(operator: Operator, a: string, b: string, mode: CastMode, call: SqlCall): string {
  const sql = operationSql(operator, a, b, mode, call);
  if ("+-*".includes(operator) || knownDivisor(call.args[1])) return sql;
  if (mode !== "ansi") return `CASE WHEN ${b} <> 0 THEN ${sql} END`;
  const [code, lenient] =
    operator === "%" || operator === "pmod" ? ["REMAINDER_BY_ZERO", "try_mod"] : ["DIVIDE_BY_ZERO", "try_divide"];
  const failure = raise(call.type, code, `Division by zero. Use \`${lenient}\` to get NULL instead.`);
  return `CASE WHEN ${b} <> 0 THEN ${sql} WHEN ${b} = 0 AND ${a} IS NOT NULL THEN ${failure} END`;
}
