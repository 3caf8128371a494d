/** Aggregates that give one of their input values. */
import { fieldSql, structSql } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { isFloating, typeSql } from "../../plan/data-type.js";
import { FLAG, mismatch, orderable } from "../collections/checks.js";
import { noneNull } from "../collections/lists.js";
import { mapEntries } from "../collections/map-building.js";
import { type AggregateSqlCall, aggregate, type Call, type FunctionDefinition } from "../definition.js";
import { orderKeySql } from "../ordering.js";
import { ANY, constant, optional } from "../parameters.js";

function endSql(end: "first" | "last", value: string, call: AggregateSqlCall): string {
  const skipsNulls = call.ignoreNulls || call.constant(1) === true;
  if (!call.windowed)
    return call.fold(end, [value], { where: skipsNulls ? noneNull([value]) : undefined, distinct: false });
  // Over a window DuckDB takes `first` and `last` as its own functions, which have no FILTER.
  if (call.modifiers.filter)
    return `${call.fold("list", [value], { where: skipsNulls ? noneNull([value]) : undefined })}[${end === "first" ? 1 : -1}]`;
  return call.fold(`${end}_value`, [value], { suffix: skipsNulls ? "IGNORE NULLS" : undefined });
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
function modeSql(args: readonly string[], call: AggregateSqlCall): string {
  const [key] = call.orderBy;
  const value = key?.sql ?? args[0];
  // DuckDB's histogram misplaces a bare NaN, but not one in a list.
  const boxed = isFloating(call.type);
  const counts = call.fold("histogram", [boxed ? `[${value}]` : value], { where: noneNull([value]) });
  const ranked = mapEntries(counts, call, (counted, count) => {
    const found = boxed ? `${counted}[1]` : counted;
    return structSql([
      `${key?.descending ? "" : "-"}CAST(${count} AS BIGINT)`,
      orderKeySql(found, call.type, call),
      found,
    ]);
  });
  return fieldSql(`list_${key?.descending ? "max" : "min"}(${ranked})`, 2);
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
    sql: modeSql,
  }),
];
