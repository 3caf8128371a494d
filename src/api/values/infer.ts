import { type DataType, field, isNested, T, typeSql } from "../../plan/data-type.js";
import { call, type Expression, literal } from "../../plan/expression.js";
import { callError, shown } from "../arguments.js";
import { fromJavaScript, isRecord } from "./from-javascript.js";

/** The narrowest type that holds both what `known` does and the value. VOID stands for nothing seen yet. */
export function widenType(known: DataType, value: unknown, place: string): DataType {
  if (value === null || value === undefined) return known;
  const own = outerType(value);
  if (!own) throw callError("CANNOT_INFER_TYPE_FOR_FIELD", `${place} holds ${shown(value)}, which has no SQL type.`);
  const type = known.kind === "void" ? own : known;
  if (type.kind !== own.kind) {
    if ([type, own].every(({ kind }) => kind === "bigint" || kind === "double")) return T.double;
    const message = `${place} holds both ${typeSql(type)} and ${shown(value)}. Give it values of one type.`;
    throw callError("CANNOT_MERGE_TYPE", message);
  }
  const over = (start: DataType, items: Iterable<unknown>): DataType =>
    [...items].reduce((sofar: DataType, item) => widenType(sofar, item, place), start);
  if (type.kind === "array") return T.array(over(type.element, value as unknown[]));
  if (type.kind === "map") {
    const map = value as Map<unknown, unknown>;
    return T.map(over(type.key, map.keys()), over(type.value, map.values()));
  }
  if (type.kind !== "struct") return type;
  const members = new Map(type.fields.map((member) => [member.name, member.type]));
  for (const [name, member] of Object.entries(value)) {
    members.set(name, widenType(members.get(name) ?? T.void, member, `\`${name}\``));
  }
  return T.struct([...members].map(([name, member]) => field(name, member)));
}

function outerType(value: unknown): DataType | undefined {
  if (typeof value === "number") return Number.isSafeInteger(value) ? T.bigint : T.double;
  if (typeof value === "bigint") return T.bigint;
  if (typeof value === "string") return T.string;
  if (typeof value === "boolean") return T.boolean;
  if (value instanceof Date) return T.timestamp;
  if (value instanceof Uint8Array) return T.binary;
  if (value instanceof Map) return T.map(T.void, T.void);
  if (Array.isArray(value)) return T.array(T.void);
  return isRecord(value) ? T.struct([]) : undefined;
}

/** A JavaScript value as a literal. The parts of an array or a Map go through `part`, which may take Columns too. */
export function literalOf(value: unknown, part: (value: unknown) => Expression = literalOf): Expression {
  if (value === null) return literal(null, T.void);
  if (Array.isArray(value)) return { ...call("array"), args: value.map((item) => part(item)) };
  if (value instanceof Map) return { ...call("map"), args: [...value].flat().map((item) => part(item)) };
  if (typeof value === "number" && value === (value | 0)) return literal(value | 0, T.int);
  const type = outerType(value);
  if (!type || isNested(type)) {
    const advice = value instanceof Promise ? " Is an await missing?" : "";
    throw callError("UNSUPPORTED_FEATURE.LITERAL_TYPE", `${shown(value)} cannot be a literal.${advice}`);
  }
  return literal(fromJavaScript(type, false, "The literal", { timeZone: "UTC" })(value), type);
}
