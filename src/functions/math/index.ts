import { stored } from "../../dialect/numbers.js";
import { fieldSql, structSql } from "../../dialect/storage.js";
import { isNested, T } from "../../plan/data-type.js";
import { saturatedSql } from "../casts/numbers.js";
import { integerRange, isAnsiInterval } from "../coercion/kinds.js";
import { checkOrderable, operandMismatch } from "../coercion/operands.js";
import { castAllTo, widerType, widerTypeWithoutText } from "../coercion/wider-type.js";
import { type FunctionDefinition, type SqlContext, scalar } from "../definition.js";
import { orderKeySql } from "../ordering.js";
import { ANY, oneOf, rest } from "../parameters.js";
import { baseFunctions } from "./bases.js";
import { elementaryFunctions } from "./elementary.js";
import { roundingFunctions } from "./rounding.js";

function extreme(name: "greatest" | "least"): FunctionDefinition {
  return scalar({
    name,
    parameters: [ANY, ANY, rest(ANY)],
    coerce: (given, build) => {
      const types = given.map((arg) => arg.type);
      const args = castAllTo(widerType(types, build.settings, widerTypeWithoutText), given, build, name);
      checkOrderable(name, args[0]);
      return args;
    },
    returns: ({ types }) => types[0],
    nullable: ({ args }) => args.every((arg) => arg.nullable),
    sql: (args, call) => {
      // DuckDB compares FLOATs by a sort key, which forgets the sign of zero.
      if (call.type.kind === "float")
        return stored(`${name}(${args.map((arg) => stored(arg, T.double)).join(", ")})`, T.float);
      if (!isNested(call.type)) return `${name}(${args.join(", ")})`;
      const keyed = args.map(
        (arg) => `CASE WHEN ${arg} IS NOT NULL THEN ${structSql([orderKeySql(arg, call.type, call), arg])} END`,
      );
      return fieldSql(`${name}(${keyed.join(", ")})`, 1);
    },
  });
}

function bucketSql(args: readonly string[], context: SqlContext): string {
  const [value, start, end] = args.map((arg) => stored(arg, T.double));
  const count = args[3];
  const usable = `${count} BETWEEN 1 AND ${integerRange(T.bigint)[1] - 1n} AND NOT isnan(${value}) AND isfinite(${start}) AND isfinite(${end})`;
  const inside = context.bind(
    `${count} * (${value} - ${start}) / (${end} - ${start})`,
    (share) => `${saturatedSql(share, T.bigint)} + 1`,
  );
  const along = (before: string): string =>
    `WHEN ${start} ${before} ${end} THEN CASE WHEN ${value} ${before} ${start} THEN 0 WHEN ${value} ${before} ${end} THEN ${inside} ELSE ${count} + 1 END`;
  return `CASE WHEN ${usable} THEN CASE ${along("<")} ${along(">")} END END`;
}

const MEASURE = oneOf(T.double, T.yearMonth(), T.dayTime());
const LARGEST_FACTORIAL = 20;

export const mathFunctions: readonly FunctionDefinition[] = [
  ...elementaryFunctions,
  ...roundingFunctions,
  ...baseFunctions,
  extreme("greatest"),
  extreme("least"),
  scalar({
    name: "factorial",
    parameters: [T.int],
    returns: T.bigint,
    nullable: true,
    sql: ([n]) => `CASE WHEN ${n} BETWEEN 0 AND ${LARGEST_FACTORIAL} THEN ${stored(`factorial(${n})`, T.bigint)} END`,
  }),
  scalar({
    name: "width_bucket",
    parameters: [MEASURE, MEASURE, MEASURE, T.bigint],
    returns: ({ name, args: [value, ...bounds] }) => {
      const other = bounds
        .slice(0, 2)
        .find(({ type }) => type.kind !== value.type.kind && [type, value.type].some(isAnsiInterval));
      if (other) throw operandMismatch(name, [value, other]);
      return T.bigint;
    },
    nullable: true,
    sql: bucketSql,
  }),
];
