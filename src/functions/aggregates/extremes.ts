import { fieldSql, storageType, structSql } from "../../dialect/storage.js";
import { type DataType, field, isNested, T } from "../../plan/data-type.js";
import { mismatch, orderable } from "../collections/checks.js";
import { mapList, noneNull } from "../collections/lists.js";
import {
  type AggregateSqlCall,
  type AggregateState,
  aggregate,
  type FunctionDefinition,
  type StatePart,
} from "../definition.js";
import { orderKeySql } from "../ordering.js";
import { ANY, constant, optional } from "../parameters.js";
import { independentPart, resultState, sortedByField } from "./state.js";

type End = "min" | "max";

/** The most values that `min_by` and `max_by` can be asked for. */
const MOST_KEPT = 100_000;

/** Keeps the part at `position` from whichever side has the better key, which is the first part. As in Spark, the later wins a tie. */
function byKey(end: End, position: number, type: DataType, call: AggregateSqlCall): StatePart["merge"] {
  return (stored, fresh) => {
    const [old, recent] = [stored, fresh].map(([key]) => orderKeySql(key, type, call));
    const beaten = `${stored[0]} IS NULL OR ${recent} ${end === "min" ? "<=" : ">="} ${old}`;
    return `CASE WHEN ${beaten} THEN ${fresh[position]} ELSE ${stored[position]} END`;
  };
}

function extremePart(end: End, value: string, type: DataType, call: AggregateSqlCall): StatePart {
  const partial = isNested(type)
    ? call.fold(`arg_${end}`, [value, orderKeySql(value, type, call)])
    : call.fold(end, [value]);
  const gather = isNested(type) ? undefined : end;
  return { name: end, storage: storageType(type), partial, gather, merge: byKey(end, 0, type, call) };
}

function extreme(end: End): FunctionDefinition {
  return aggregate({
    name: end,
    parameters: [ANY],
    returns: ({ types }) => orderable(end, types[0]),
    state: ([value], call) => resultState(extremePart(end, value, call.type, call)),
  });
}

/** The value beside the best key or, with a count, a list of those beside the best keys. `rank` makes a key comparable. */
function bestSql(end: End, value: string, rank: string, args: readonly string[], call: AggregateSqlCall): string {
  const [, key, count] = args;
  const where = noneNull([key]);
  return count
    ? call.fold(`arg_${end}_nulls_last`, [value, rank, count], { where })
    : call.fold(`arg_${end}_null`, [value, rank], { where });
}

function bestState(end: End, args: readonly string[], call: AggregateSqlCall): AggregateState {
  const [value, key, count] = args;
  const [valueType, keyType] = call.types;
  const rank = structSql([orderKeySql(key, keyType, call), end === "min" ? `-${call.arrival}` : call.arrival]);
  if (!count) {
    const best = {
      name: "value",
      storage: storageType(valueType),
      partial: bestSql(end, value, rank, args, call),
      merge: byKey(end, 1, keyType, call),
    };
    return { ordered: true, parts: [extremePart(end, key, keyType, call), best], finish: ([, kept]) => kept };
  }
  const part = {
    name: "entries",
    storage: storageType(T.array(T.struct([field("value", valueType), field("key", keyType)]))),
    partial: bestSql(end, structSql([value, key]), rank, args, call),
  };
  const order = { type: keyType, descending: end === "max", nullsFirst: false };
  const merge = (stored: string, fresh: string): string =>
    `list_slice(${sortedByField(`(${fresh} || ${stored})`, 1, order, call)}, 1, ${count})`;
  return {
    ordered: true,
    parts: [independentPart(0, part, merge)],
    finish: ([entries]) => mapList(entries, call, (entry) => fieldSql(entry, 0)),
  };
}

function extremeBy(end: End): FunctionDefinition {
  return aggregate({
    name: `${end}_by`,
    parameters: [ANY, ANY, optional(constant(T.int))],
    returns: (call) => {
      const { name, types, args } = call;
      orderable(name, types[1]);
      if (args.length === 2) return types[0];
      const count = Number(call.constant(2));
      if (count >= 1 && count <= MOST_KEPT) return T.array(types[0]);
      throw mismatch(
        "VALUE_OUT_OF_RANGE",
        `\`${name}\` can keep 1 to ${MOST_KEPT} values, but was asked for ${args[2].label}.`,
      );
    },
    sql: (args, call) => bestSql(end, args[0], orderKeySql(args[1], call.types[1], call), args, call),
    state: (args, call) => bestState(end, args, call),
  });
}

export const extremeFunctions: readonly FunctionDefinition[] = [
  extreme("min"),
  extreme("max"),
  extremeBy("min"),
  extremeBy("max"),
];
