/** Aggregates that give one of their input values. */
import { fieldSql, storageType, structSql } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { typeSql } from "../../plan/data-type.js";
import { FLAG, mismatch, orderable } from "../collections/checks.js";
import { mapList, noneNull } from "../collections/lists.js";
import {
  type AggregateSqlCall,
  type AggregateState,
  aggregate,
  type Call,
  type FunctionDefinition,
} from "../definition.js";
import { orderKeySql } from "../ordering.js";
import { ANY, constant, optional } from "../parameters.js";
import { countedValues, tallyOf } from "./tallies.js";

function candidates(value: string, call: AggregateSqlCall): string | undefined {
  return call.ignoreNulls || call.constant(1) === true ? noneNull([value]) : undefined;
}

function endSql(end: "first" | "last", value: string, call: AggregateSqlCall): string {
  const where = candidates(value, call);
  if (!call.windowed) return call.fold(end, [value], { where, distinct: false });
  // Over a window DuckDB takes `first` and `last` as its own functions, which have no FILTER.
  if (call.modifiers.filter) return `${call.fold("list", [value], { where })}[${end === "first" ? 1 : -1}]`;
  return call.fold(`${end}_value`, [value], { suffix: where && "IGNORE NULLS" });
}

/** The value may be null, so `found` says whether there is one. */
function endState(end: "first" | "last", value: string, call: AggregateSqlCall): AggregateState {
  const rows = { where: candidates(value, call) };
  return {
    ordered: true,
    parts: [
      {
        name: "value",
        storage: storageType(call.type),
        partial: call.fold(end === "first" ? "arg_min_null" : "arg_max_null", [value, call.arrival], rows),
        merge: (stored, fresh) => {
          const [preferred, other] = end === "first" ? [stored, fresh] : [fresh, stored];
          return `CASE WHEN ${preferred[1]} THEN ${preferred[0]} ELSE ${other[0]} END`;
        },
      },
      {
        name: "found",
        storage: "BOOLEAN",
        partial: `${call.fold("count", ["*"], rows)} > 0`,
        merge: (stored, fresh) => `${stored[1]} OR ${fresh[1]}`,
      },
    ],
    finish: ([kept]) => kept,
  };
}

function atEnd(end: "first" | "last", name: string, ...aliases: string[]): FunctionDefinition {
  return aggregate({
    name,
    aliases,
    parameters: [ANY, optional(FLAG)],
    nulls: "respect",
    label: ([value], call) =>
      `${call.modifiers.ignoreNulls ? name : call.name}(${call.modifiers.distinct ? "DISTINCT " : ""}${value})`,
    returns: ({ types }) => types[0],
    sql: ([value], call) => endSql(end, value, call),
    state: ([value], call) => endState(end, value, call),
  });
}

/** Spark names the column by the direction opposite to the one that was asked for. */
function modeLabel([value]: readonly string[], call: Call): string {
  const [key] = call.modifiers.orderBy ?? [];
  if (!key && !call.constant(1)) return `mode(${call.modifiers.distinct ? "DISTINCT " : ""}${value})`;
  return `mode() WITHIN GROUP (ORDER BY ${key?.child.label ?? value}${key?.descending ? "" : " DESC"})`;
}

function checkDeterministic(call: Call): void {
  if (call.constant(1) === null) throw mismatch("UNEXPECTED_NULL", "Argument 2 of `mode` cannot be null.");
  if (call.types[1].kind !== "boolean")
    throw new MillraceError(
      "UNEXPECTED_INPUT_TYPE",
      `Argument 2 of \`mode\` must be BOOLEAN, but is ${typeSql(call.types[1])}.`,
    );
  if (call.constant(1) && call.modifiers.distinct)
    throw new MillraceError(
      "INVALID_WITHIN_GROUP_EXPRESSION.DISTINCT_UNSUPPORTED",
      "A deterministic `mode` cannot have DISTINCT.",
    );
}

/** Of the most frequent values it takes the least, or the greatest for a descending order, even where Spark may take any. */
function commonest(tally: string, call: AggregateSqlCall): string {
  const descending = call.orderBy[0]?.descending;
  const ranked = mapList(tally, call, (entry) => {
    const value = fieldSql(entry, 0);
    return structSql([`${descending ? "" : "-"}${fieldSql(entry, 1)}`, orderKeySql(value, call.type, call), value]);
  });
  return fieldSql(`list_${descending ? "max" : "min"}(${ranked})`, 2);
}

export const pickFunctions: readonly FunctionDefinition[] = [
  atEnd("first", "first", "first_value"),
  atEnd("last", "last", "last_value"),
  atEnd("first", "any_value"),
  aggregate({
    name: "mode",
    parameters: [optional(ANY), optional(constant(ANY))],
    withinGroup: "value",
    label: modeLabel,
    returns: (call) => {
      if (call.args.length > 1) checkDeterministic(call);
      const [key] = call.modifiers.orderBy ?? [];
      const type = key?.child.type ?? call.types[0];
      return key || call.constant(1) ? orderable(call.name, type) : type;
    },
    sql: ([value], call) => commonest(countedValues(call.orderBy[0]?.sql ?? value, call.type, call), call),
    state: ([value], call) => ({
      parts: [tallyOf(call.orderBy[0]?.sql ?? value, call.type, call)],
      finish: ([tally]) => commonest(tally, call),
    }),
  }),
];
