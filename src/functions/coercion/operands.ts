import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, isIntegral, isNumeric, isOrderable, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import type { Settings } from "../../plan/settings.js";
import type { Builder } from "../definition.js";
import { decimalOf } from "./decimal-types.js";
import { isAnsiInterval, isAtomic } from "./kinds.js";
import { promoteText, sameShape, tightestType, widerTypeWithoutText } from "./wider-type.js";

export function operandMismatch(operator: string, [left, right]: readonly Resolved[]): MillraceError {
  const reason = sameShape(left.type, right.type) ? "BINARY_OP_WRONG_TYPE" : "BINARY_OP_DIFF_TYPES";
  const operands = [left, right].map(({ label, type }) => `\`${label}\` (${typeSql(type)})`).join(" and ");
  return new MillraceError(`DATATYPE_MISMATCH.${reason}`, `\`${operator}\` cannot take ${operands}. Add a cast.`);
}

/** An integer that meets a decimal. A literal takes only the digits it has, so that the result keeps more of its own. */
function asDecimal(operand: Resolved, build: Builder): Resolved {
  if (
    operand.kind !== "literal" ||
    operand.value === null ||
    !isIntegral(operand.type) ||
    operand.type.kind === "tinyint"
  ) {
    return build.cast(operand, decimalOf(operand.type));
  }
  const value = BigInt(operand.value as number | bigint);
  return { ...operand, value, type: T.decimal(String(value).replace("-", "").length, 0) };
}

function withDecimals(args: readonly Resolved[], build: Builder): readonly Resolved[] {
  if (!args.some(({ type }) => type.kind === "decimal")) return args;
  return args.map((arg) => (isIntegral(arg.type) ? asDecimal(arg, build) : arg));
}

/** The other operand's type, if one operand is text. */
function besideText([left, right]: readonly Resolved[]): DataType | undefined {
  if (left.type.kind === "string") return right.type;
  return right.type.kind === "string" ? left.type : undefined;
}

function withoutText(args: readonly Resolved[], build: Builder): readonly Resolved[] {
  const other = besideText(args);
  if (!other) return args;
  if (!build.settings.ansi) return args.map((arg) => (arg.type.kind === "string" ? build.cast(arg, T.double) : arg));
  const type = promoteText(other, build.settings);
  return type ? args.map((arg) => build.cast(arg, type)) : args;
}

/** Brings two operands to one numeric type, or to two decimal types. Two NULLs take the type `ofNulls`. */
export function numericOperands(
  operator: string,
  given: readonly Resolved[],
  build: Builder,
  ofNulls: DataType = T.double,
): readonly Resolved[] {
  const args = withDecimals(withoutText(given, build), build);
  if (args.every(({ type }) => type.kind === "decimal")) return args;
  const common = widerTypeWithoutText(args[0].type, args[1].type, build.settings);
  const type = common?.kind === "void" ? ofNulls : common;
  if (!type || !isNumeric(type)) throw operandMismatch(operator, given);
  return args.map((arg) => build.cast(arg, type));
}

function comparedWithText(other: DataType, settings: Settings): DataType | undefined {
  if (other.kind === "void") return T.string;
  if (settings.ansi) return promoteText(other, settings);
  if (other.kind === "decimal" && other.scale > 0) return T.double;
  return isAtomic(other) && !isAnsiInterval(other) ? other : undefined;
}

function comparisonType(args: readonly Resolved[], operator: string, settings: Settings): DataType | undefined {
  const [left, right] = args.map((arg) => arg.type);
  const other = besideText(args);
  if (other) return comparedWithText(other, settings);
  if (isNumeric(left) && isNumeric(right)) return widerTypeWithoutText(left, right, settings);
  const flagAndNumber = [left, right].some(isNumeric) && [left, right].some(({ kind }) => kind === "boolean");
  if (flagAndNumber && !settings.ansi && ["=", "<=>"].includes(operator)) return isNumeric(left) ? left : right;
  return tightestType(left, right, settings);
}

export function checkOrderable(operator: string, { label, type }: Resolved): void {
  if (isOrderable(type)) return;
  const message = `\`${operator}\` cannot compare \`${label}\`, since ${typeSql(type)} has no order.`;
  throw new MillraceError("DATATYPE_MISMATCH.INVALID_ORDERING_TYPE", message);
}

/** The `coerce` rule of a comparison. */
export function comparable(given: readonly Resolved[], build: Builder, operator: string): readonly Resolved[] {
  const args = withDecimals(given, build);
  if (sameShape(args[0].type, args[1].type)) {
    checkOrderable(operator, args[0]);
    return args;
  }
  const type = comparisonType(args, operator, build.settings);
  if (!type) throw operandMismatch(operator, given);
  const cast = args.map((arg) => build.cast(arg, type));
  checkOrderable(operator, cast[0]);
  return cast;
}
