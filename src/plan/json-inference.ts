/** Spark's inference of types from JSON: `inferJsonType` for each record, `mergeJsonTypes` over them, then `settleJsonType`. */
import { type DataType, type Field, field, MAX_DECIMAL_PRECISION, T, type TypeOf } from "./data-type.js";
import { parseExactDecimal } from "./decimal-text.js";
import type { Json } from "./json-text.js";

export interface JsonInference {
  readonly primitivesAsString: boolean;
  readonly prefersDecimal: boolean;
  /** Given only if time stamps are to be inferred. */
  readonly isTimestamp?: (text: string) => boolean;
}

const BIGINT_AS_DECIMAL = T.decimal(20, 0);

function decimalTypeOf(text: string): DataType | undefined {
  const number = parseExactDecimal(text);
  if (!number) return undefined;
  const precision = Math.max(number.precision - Math.min(number.scale, 0), number.scale);
  return precision <= MAX_DECIMAL_PRECISION ? T.decimal(precision, Math.max(number.scale, 0)) : undefined;
}

function inferText(text: string, { prefersDecimal, isTimestamp }: JsonInference): DataType {
  // Some writers put an empty string for a missing value of any type.
  if (text === "") return T.void;
  const decimal = prefersDecimal ? decimalTypeOf(text.replaceAll(",", "")) : undefined;
  return decimal ?? (isTimestamp?.(text) ? T.timestamp : T.string);
}

function structOf(fields: readonly Field[]): DataType {
  return T.struct(fields.toSorted((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name))));
}

/** VOID stands for what is not known yet. */
export function inferJsonType(json: Json, options: JsonInference): DataType {
  if (json === null) return T.void;
  if (typeof json === "string") return inferText(json, options);
  if (typeof json === "boolean") return options.primitivesAsString ? T.string : T.boolean;
  if (json.kind === "object")
    return structOf(json.entries.map(([key, value]) => field(key, inferJsonType(value, options))));
  if (json.kind === "array")
    return T.array(json.items.map((item) => inferJsonType(item, options)).reduce(mergeJsonTypes, T.void));
  if (options.primitivesAsString) return T.string;
  if (json.kind === "real" && !options.prefersDecimal) return T.double;
  const fitsBigint =
    json.kind === "integer" && (json.text.length < 19 || BigInt.asIntN(64, BigInt(json.text)) === BigInt(json.text));
  return fitsBigint ? T.bigint : (decimalTypeOf(json.text) ?? T.double);
}

function mergeDecimals(a: TypeOf<"decimal">, b: TypeOf<"decimal">): DataType {
  const scale = Math.max(a.scale, b.scale);
  const precision = Math.max(a.precision - a.scale, b.precision - b.scale) + scale;
  return precision > MAX_DECIMAL_PRECISION ? T.double : T.decimal(precision, scale);
}

/** The type that holds the values of both. STRING holds anything. */
export function mergeJsonTypes(a: DataType, b: DataType): DataType {
  if (a === b || b.kind === "void") return a;
  if (a.kind === "void") return b;
  if (a.kind === "array" && b.kind === "array") return T.array(mergeJsonTypes(a.element, b.element));
  if (a.kind === "struct" && b.kind === "struct") {
    const types = new Map<string, DataType>();
    for (const { name, type } of [...a.fields, ...b.fields])
      types.set(name, mergeJsonTypes(types.get(name) ?? T.void, type));
    return structOf([...types].map(([name, type]) => field(name, type)));
  }
  if (a.kind === b.kind && a.kind !== "decimal") return a;
  const [left, right] = [a, b].map((type) => (type.kind === "bigint" ? BIGINT_AS_DECIMAL : type));
  if (left.kind === "decimal" && right.kind === "decimal") return mergeDecimals(left, right);
  return [left, right].every(({ kind }) => kind === "decimal" || kind === "double") ? T.double : T.string;
}

/** Makes what stayed unknown a STRING, or drops it, and drops structs with no fields. Undefined if nothing is left. */
export function settleJsonType(type: DataType, dropFieldIfAllNull: boolean): DataType | undefined {
  if (type.kind === "void") return dropFieldIfAllNull ? undefined : T.string;
  if (type.kind === "array") {
    const element = settleJsonType(type.element, dropFieldIfAllNull);
    return element && T.array(element);
  }
  if (type.kind !== "struct") return type;
  const fields = type.fields.flatMap((member) => {
    const settled = member.name === "" ? undefined : settleJsonType(member.type, dropFieldIfAllNull);
    return settled ? [field(member.name, settled)] : [];
  });
  return fields.length > 0 ? T.struct(fields) : undefined;
}
