import { containsType, type DataType, type Field, field, T } from "../plan/data-type.js";
import type { Relation } from "../plan/relation.js";
import type { Settings } from "../plan/settings.js";
import type { ValueRow } from "../plan/value.js";
import type { RowReader, RowRule } from "../rdd/frames.js";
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
  const reader = rowReader(schema, settings);
  reader.see?.(items);
  const rule = reader.rule();
  return { kind: "local", schema: rule.schema, rows: items.map(rule.convert) };
}

/**
 * How JavaScript values become rows under a type, column names, or nothing.
 * @internal
 */
export function rowReader(schema: unknown, settings: Settings): RowReader {
  if (schema === undefined || Array.isArray(schema))
    return inferring(
      (schema ?? []).map((name) => checkText("A column's name", name)),
      settings,
    );
  const type = toType(schema);
  if (type.kind === "struct") return { rule: () => ruleFor(type.fields, (item) => item, settings) };
  return { rule: () => ruleFor([field("value", type)], (item) => [item], settings) };
}

function inferring(names: readonly string[], settings: Settings): RowReader {
  const asRow = (item: unknown): object => (Array.isArray(item) || isRecord(item) ? item : [item]);
  const types = new Map<string, DataType>();
  let first: object | undefined;
  return {
    see(items) {
      for (const row of items.map(asRow)) {
        first ??= row;
        for (const [key, value] of Object.entries(row)) {
          const name = Array.isArray(row) ? `_${Number(key) + 1}` : key;
          types.set(name, widenType(types.get(name) ?? T.void, value, `Column \`${name}\``));
        }
      }
    },
    rule() {
      if (!first) throw callError("CANNOT_INFER_EMPTY_SCHEMA", "There are no rows to infer from. Give a schema.");
      const inferred = [...types].map(([name, type]) => {
        if (!containsType(type, ({ kind }) => kind === "void")) return field(name, type);
        throw callError("CANNOT_DETERMINE_TYPE", `Column \`${name}\` has no value that shows its type. Give a schema.`);
      });
      if (names.length > inferred.length)
        throw callError("AXIS_LENGTH_MISMATCH", `There are ${names.length} names for ${inferred.length} columns.`);
      const byName = isRecord(first) && names.length > 0 && names.every((name) => types.has(name));
      const fields = byName ? names.flatMap((name) => inferred.filter((known) => known.name === name)) : inferred;
      const named = fields.map((member, index) => ({ ...member, name: names[index] ?? member.name }));
      return { ...ruleFor(fields, asRow, settings), schema: named };
    },
  };
}

function ruleFor(schema: readonly Field[], asRow: (item: unknown) => unknown, settings: Settings): RowRule {
  const [wanted, toRow] = rowRule(schema, (name) => `Column \`${name}\``, settings);
  const convert = (item: unknown, position: number): ValueRow => {
    const row = toRow(asRow(item)) as ValueRow | undefined;
    if (row) return row;
    throw callError("FIELD_STRUCT_LENGTH_MISMATCH", `Row ${position + 1} must be ${wanted}, but is ${shown(item)}.`);
  };
  return { schema, convert };
}
