import { MillraceError } from "../../errors/millrace-error.js";
import { containsType, type DataType, isOrderable, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";

export function mismatch(subclass: string, message: string): MillraceError {
  return new MillraceError(`DATATYPE_MISMATCH.${subclass}`, message);
}

export function typesOf(args: readonly Resolved[]): string {
  return args.map((arg) => typeSql(arg.type)).join(", ");
}

export function checkOrderable(name: string, type: DataType): void {
  if (!isOrderable(type))
    throw mismatch("INVALID_ORDERING_TYPE", `\`${name}\` cannot compare values of ${typeSql(type)}.`);
}

export function checkMapKey(type: DataType): void {
  if (containsType(type, ({ kind }) => kind === "map"))
    throw mismatch("INVALID_MAP_KEY_TYPE", `A map's key cannot be or hold a map, but this one is ${typeSql(type)}.`);
}

/** Splits arguments that alternate, as a map's keys and values do. */
export function alternate<A>(name: string, args: readonly A[]): [A[], A[]] {
  if (args.length % 2 === 1) {
    const message = `\`${name}\` takes its arguments in pairs, but got ${args.length}.`;
    throw new MillraceError("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", message);
  }
  return [args.filter((_, index) => index % 2 === 0), args.filter((_, index) => index % 2 === 1)];
}
