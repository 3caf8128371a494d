import { containsType, type DataType, type Field, field, T } from "../plan/data-type.js";
import type { Relation } from "../plan/relation.js";
import type { Settings } from "../plan/settings.js";
import type { ValueRow } from "../plan/value.js";
import { callError, checkText, checkWhole, keywords, shown, wrongArgument } from "./arguments.js";
import { toType } from "./schema.js";
import { isRecord, longOf, rowRule } from "./values/from-javascript.js";
import { widenType } from "./values/infer.js";

export interface RangeOptions {
  readonly end?: number | bigint;
  readonly step?: number | bigint;
  readonly numPartitions?: number;
}

/** @internal */
export function rangeData(start: unknown, args: readonly unknown[]): Relation {
  const { end, step = 1, numPartitions } = keywords<RangeOptions>("range", args, ["end", "step", "numPartitions"]);
  const whole = (name: string, value: unknown): bigint => {
    const long = longOf(value);
    if (long === undefined) throw wrongArgument(`A range's ${name}`, "a whole number", value);
    return long;
  };
  if (Number(step) === 0) throw wrongArgument("A range's step", "more or less than 0", step);
  return {
    kind: "range",
    start: end === undefined ? 0n : whole("start", start),
    end: whole("end", end ?? start),
    step: whole("step", step),
    partitions: numPartitions === undefined ? undefined : checkWhole("numPartitions", numPartitions, 1),
  };
}

/**
 * The plan of `createDataFrame`. The schema is a type, column names, or nothing.
 * @internal
 */
export function localData(data: Iterable<unknown>, schema: unknown, settings: Settings): Relation {
  if (typeof data !== "object" || data === null || !(Symbol.iterator in data)) {
    throw wrongArgument("The data of createDataFrame()", "an array or another iterable", data);
  }
  const items = [...data];
  if (schema !== undefined && !Array.isArray(schema)) {
    const type = toType(schema);
    if (type.kind === "struct") return local(type.fields, items, settings);
    return local(
      [field("value", type)],
      items.map((item) => [item]),
      settings,
    );
  }
  const rows = items.map((item) => (Array.isArray(item) || isRecord(item) ? item : [item]));
  const inferred = inferFields(rows);
  const names = (schema ?? []).map((name) => checkText("A column's name", name));
  if (names.length > inferred.length) {
    throw callError("AXIS_LENGTH_MISMATCH", `There are ${names.length} names for ${inferred.length} columns.`);
  }
  const byName =
    isRecord(rows[0]) && names.length > 0 && names.every((name) => inferred.some((known) => known.name === name));
  const fields = byName ? names.flatMap((name) => inferred.filter((known) => known.name === name)) : inferred;
  const plan = local(fields, rows, settings);
  return { ...plan, schema: fields.map((member, index) => ({ ...member, name: names[index] ?? member.name })) };
}

function inferFields(rows: readonly object[]): Field[] {
  if (rows.length === 0)
    throw callError("CANNOT_INFER_EMPTY_SCHEMA", "There are no rows to infer from. Give a schema.");
  const types = new Map<string, DataType>();
  for (const row of rows) {
    for (const [key, value] of Object.entries(row)) {
      const name = Array.isArray(row) ? `_${Number(key) + 1}` : key;
      types.set(name, widenType(types.get(name) ?? T.void, value, `Column \`${name}\``));
    }
  }
  return [...types].map(([name, type]) => {
    if (!containsType(type, ({ kind }) => kind === "void")) return field(name, type);
    throw callError("CANNOT_DETERMINE_TYPE", `Column \`${name}\` has no value that shows its type. Give a schema.`);
  });
}

function local(schema: readonly Field[], items: readonly unknown[], settings: Settings): Relation & { kind: "local" } {
  const [wanted, convert] = rowRule(schema, (name) => `Column \`${name}\``, settings);
  const rows = items.map((item, index) => {
    const row = convert(item) as ValueRow | undefined;
    if (row) return row;
    throw callError("FIELD_STRUCT_LENGTH_MISMATCH", `Row ${index + 1} must be ${wanted}, but is ${shown(item)}.`);
  });
  return { kind: "local", schema, rows };
}
