import { MillraceError } from "../../errors/millrace-error.js";
import { containsType, type DataType, isOrderable, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import type { Settings } from "../../plan/settings.js";
import { tightestType } from "../coercion/wider-type.js";
import type { Builder } from "../definition.js";
import { ARRAY, constant, MAP, oneOf, type TypeClass, typeClass } from "../parameters.js";
import { arrayType, mapType } from "./lists.js";

export function mismatch(subclass: string, message: string): MillraceError {
  return new MillraceError(`DATATYPE_MISMATCH.${subclass}`, message);
}

export function typesOf(args: readonly Resolved[]): string {
  return args.map((arg) => typeSql(arg.type)).join(", ");
}

export function wrongInput(name: string, position: number, wanted: string, arg: Resolved): MillraceError {
  return mismatch(
    "UNEXPECTED_INPUT_TYPE",
    `Argument ${position} of \`${name}\` must be ${wanted}, but \`${arg.label}\` is ${typeSql(arg.type)}.`,
  );
}

/** A type that no other is cast to. A bare NULL passes as it is. */
export function uncast(wanted: DataType | TypeClass): TypeClass {
  const { description, has } = oneOf(wanted);
  return typeClass(description, (type) => has(type) || type.kind === "void");
}

export const FLAG = constant(uncast(T.boolean));

/** These take a bare NULL too, which the plain classes do not. */
export const ARRAY_OR_NULL = typeClass("ARRAY", ARRAY.has, T.array(T.void));
export const MAP_OR_NULL = typeClass("MAP", MAP.has, T.map(T.void, T.void));

/** The type itself, once it is known to have an order. */
export function orderable(name: string, type: DataType): DataType {
  if (isOrderable(type)) return type;
  throw mismatch("INVALID_ORDERING_TYPE", `\`${name}\` cannot compare values of ${typeSql(type)}.`);
}

/** The type in which a collection's elements meet another value. Spark uses its older rules here even in ANSI mode. */
export function sharedElementType(
  name: string,
  a: DataType,
  b: DataType,
  settings: Settings,
  rule = tightestType,
): DataType {
  const type = rule(a, b, { ...settings, ansi: false });
  if (type) return type;
  throw mismatch("ARRAY_FUNCTION_DIFF_TYPES", `\`${name}\` cannot mix ${typeSql(a)} with ${typeSql(b)}. Add a cast.`);
}

export function castElements(array: Resolved, element: DataType, build: Builder): Resolved {
  return build.cast(array, T.array(element, arrayType(array.type).containsNull));
}

export function castKeys(map: Resolved, key: DataType, build: Builder): Resolved {
  return build.cast(map, { ...mapType(map.type), key });
}

/** The type itself, once it is known to be fit for a map's keys. */
export function mapKey(type: DataType): DataType {
  if (!containsType(type, ({ kind }) => kind === "map")) return type;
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
