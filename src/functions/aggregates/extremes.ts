import { storageType } from "../../dialect/storage.js";
import { type DataType, isNested, T } from "../../plan/data-type.js";
import { mismatch, orderable } from "../collections/checks.js";
import { noneNull } from "../collections/lists.js";
import { type AggregateSqlCall, aggregate, type FunctionDefinition, type StatePart } from "../definition.js";
import { orderKeySql } from "../ordering.js";
import { ANY, constant, optional } from "../parameters.js";
import { resultState } from "./state.js";

type End = "min" | "max";

/** The most values that `min_by` and `max_by` can be asked for. */
const MOST_KEPT = 100_000;

/** Keeps the part at `position` from whichever side has the better key, which is the first part. */
function byKey(end: End, position: number, type: DataType, call: AggregateSqlCall): StatePart["merge"] {
  return (stored, fresh) => {
    const [old, recent] = [stored, fresh].map(([key]) => orderKeySql(key, type, call));
    const beaten = `${stored[0]} IS NULL OR ${recent} ${end === "min" ? "<" : ">"} ${old}`;
    return `CASE WHEN ${beaten} THEN ${fresh[position]} ELSE ${stored[position]} END`;
  };
}

function extremePart(end: End, value: string, type: DataType, call: AggregateSqlCall): StatePart {
  const partial = isNested(type)
    ? call.fold(`arg_${end}`, [value, orderKeySql(value, type, call)])
    : call.fold(end, [value]);
  return { name: end, storage: storageType(type), partial, merge: byKey(end, 0, type, call) };
}

function extreme(end: End): FunctionDefinition {
  return aggregate({
    name: end,
    parameters: [ANY],
    returns: ({ types }) => orderable(end, types[0]),
    state: ([value], call) => resultState(extremePart(end, value, call.type, call)),
  });
}

function extremeBy(end: End): FunctionDefinition {
  const sql = ([value, key, count]: readonly string[], call: AggregateSqlCall): string => {
    const args = [value, orderKeySql(key, call.types[1], call)];
    const where = noneNull([key]);
    return count
      ? call.fold(`arg_${end}_nulls_last`, [...args, count], { where })
      : call.fold(`arg_${end}_null`, args, { where });
  };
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
    sql,
    state: (args, call) => {
      if (args.length > 2) return undefined;
      const value = {
        name: "value",
        storage: storageType(call.type),
        partial: sql(args, call),
        merge: byKey(end, 1, call.types[1], call),
      };
      return { parts: [extremePart(end, args[1], call.types[1], call), value], finish: ([, kept]) => kept };
    },
  });
}

export const extremeFunctions: readonly FunctionDefinition[] = [
  extreme("min"),
  extreme("max"),
  extremeBy("min"),
  extremeBy("max"),
];
