import { literalSql } from "../../dialect/literal.js";
import { raise } from "../../dialect/raise.js";
import { storageType } from "../../dialect/storage.js";
import { type DataType, isFloating, MAX_DECIMAL_PRECISION, T, type TypeOf } from "../../plan/data-type.js";
import { once } from "../collections/lists.js";
import type { AggregateSqlCall, StatePart } from "../definition.js";
import { countPart, independentPart } from "./state.js";

/** The digits that Spark adds to a decimal to hold its sum. */
export const SUM_DIGITS = 10;

/** The sum of a group before it is fitted to a result type: a double, or else exact. */
export interface Total {
  /** The sum over all rows, in whatever type DuckDB adds fastest. */
  readonly sql: string;
  /** The sum, then the count. */
  readonly parts: readonly [StatePart, StatePart];
  /** Whether the sum can be null because it overflowed, so that only the count tells it from no rows. */
  readonly mayOverflow: boolean;
}

export function isLenient({ name, settings }: AggregateSqlCall): boolean {
  return !settings.ansi || name.startsWith("try_");
}

export function totalOf(value: string, call: AggregateSqlCall): Total {
  const [input] = call.types;
  const count = countPart(1, call.fold("count", [value]));
  const type = totalType(input);
  const storage = storageType(type);
  if (type.kind === "decimal" && input.kind === "decimal" && input.precision + SUM_DIGITS > MAX_DECIMAL_PRECISION) {
    const sql = withinDigits(isLenient(call) ? guardedSum(value, type, call) : call.fold("sum", [value]), type, call);
    const merge: StatePart["merge"] = ([stored, storedCount], [fresh, freshCount]) => {
      const added = withinDigits(`TRY(${stored} + ${fresh})`, type, call);
      const checked = isLenient(call) ? added : `coalesce(${added}, ${overflow(type)})`;
      return `CASE WHEN ${storedCount} = 0 THEN ${fresh} WHEN ${freshCount} = 0 THEN ${stored} ELSE ${checked} END`;
    };
    return { sql, parts: [{ name: "sum", storage, partial: sql, merge }, count], mayOverflow: true };
  }
  const sql = call.fold("sum", [value]);
  const sum = { name: "sum", storage, partial: `CAST(${sql} AS ${storage})`, gather: "sum" as const };
  return {
    sql,
    parts: [independentPart(0, sum, (stored, fresh) => `${stored} + ${fresh}`), count],
    mayOverflow: false,
  };
}

function totalType(input: DataType): DataType {
  return isFloating(input) ? T.double : T.decimal(MAX_DECIMAL_PRECISION, input.kind === "decimal" ? input.scale : 0);
}

function overflow(type: DataType): string {
  return raise(
    type,
    "ARITHMETIC_OVERFLOW",
    "A sum of decimals needs more than 38 digits. Use try_sum or try_avg to get null instead.",
  );
}

export function hasAtMost(digits: number, sql: string, type: TypeOf<"decimal">): string {
  const largest = 10n ** BigInt(digits) - 1n;
  return `${sql} BETWEEN ${literalSql(-largest, type)} AND ${literalSql(largest, type)}`;
}

/** DuckDB lets a sum pass 38 digits as long as it fits 128 bits. */
function withinDigits(sql: string, type: TypeOf<"decimal">, call: AggregateSqlCall): string {
  return call.bind(sql, (sum) => {
    const otherwise = isLenient(call) ? "" : ` WHEN ${sum} IS NOT NULL THEN ${overflow(type)}`;
    return `CASE WHEN ${hasAtMost(MAX_DECIMAL_PRECISION, sum, type)} THEN ${sum}${otherwise} END`;
  });
}

/** An aggregate's own overflow cannot be caught, so the few values large enough to cause one are added afterwards. */
function guardedSum(value: string, type: TypeOf<"decimal">, call: AggregateSqlCall): string {
  const small = hasAtMost(MAX_DECIMAL_PRECISION - SUM_DIGITS, value, type);
  const large = call.fold("list", [`CAST(${value} AS ${storageType(type)})`], { where: `NOT (${small})` });
  return once(
    `list_append(${large}, ${call.fold("sum", [value], { where: small })})`,
    call,
    (all) => `TRY(list_sum(${all}))`,
  );
}
