import { type DataType, isNested, type TypeOf } from "../../plan/data-type.js";

export function isDatetime(type: DataType): type is TypeOf<"date" | "timestamp" | "timestamp_ntz"> {
  return type.kind === "date" || type.kind === "timestamp" || type.kind === "timestamp_ntz";
}

export function isAnsiInterval(type: DataType): type is TypeOf<"yearMonth" | "dayTime"> {
  return type.kind === "yearMonth" || type.kind === "dayTime";
}

export function isTemporal(type: DataType): boolean {
  return isDatetime(type) || isAnsiInterval(type) || type.kind === "interval";
}

/** Spark's atomic types: all but the nested ones, the calendar interval and the type of a bare NULL. */
export function isAtomic(type: DataType): boolean {
  return !isNested(type) && type.kind !== "interval" && type.kind !== "void";
}

export const INTEGER_BITS = { tinyint: 8, smallint: 16, int: 32, bigint: 64 } as const;

export type Integral = TypeOf<keyof typeof INTEGER_BITS>;

export function integerRange({ kind }: Integral): readonly [least: bigint, most: bigint] {
  const half = 1n << BigInt(INTEGER_BITS[kind] - 1);
  return [-half, half - 1n];
}

/** The types directly inside a nested type. */
export function innerTypes(type: DataType): readonly DataType[] {
  if (type.kind === "array") return [type.element];
  if (type.kind === "map") return [type.key, type.value];
  return type.kind === "struct" ? type.fields.map((member) => member.type) : [];
}

/** Whether two nested types are of one kind and size, and each pair of types inside them passes the test. */
export function innerTypesMatch(a: DataType, b: DataType, test: (a: DataType, b: DataType) => boolean): boolean {
  const [left, right] = [innerTypes(a), innerTypes(b)];
  return a.kind === b.kind && left.length === right.length && left.every((inner, index) => test(inner, right[index]));
}
