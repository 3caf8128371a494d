/** Aggregates that gather their input values. */
import { literalSql } from "../../dialect/literal.js";
import { fieldSql, storageType, structSql } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { containsType, type DataType, field, T, typeSql } from "../../plan/data-type.js";
import { expressionKey } from "../../plan/expression-key.js";
import { directionText } from "../../plan/resolved-expression.js";
import { mismatch, orderable } from "../collections/checks.js";
import {
  arrayType,
  firstOccurrences,
  joinList,
  mapList,
  noneNull,
  sortList,
  withoutNegativeZero,
  withoutNulls,
} from "../collections/lists.js";
import {
  type AggregateSqlCall,
  type AggregateState,
  aggregate,
  type Call,
  type FunctionDefinition,
} from "../definition.js";
import { orderKeySql } from "../ordering.js";
import { ANY, ARRAY, constant, oneOf, optional } from "../parameters.js";
import { independentPart, resultState, sortedByField } from "./state.js";

function keepsNulls({ modifiers }: Call): boolean {
  return modifiers.ignoreNulls === false;
}

function collectLabel(name: string): (args: readonly string[], call: Call) => string {
  return ([value], call) =>
    `${name}(${call.modifiers.distinct ? "DISTINCT " : ""}${value})${keepsNulls(call) ? " RESPECT NULLS" : ""}`;
}

function listOf(value: string, call: AggregateSqlCall, distinct: boolean, suffix?: string): string {
  const list = call.fold("list", [value], {
    where: keepsNulls(call) ? undefined : noneNull([value]),
    distinct,
    suffix,
  });
  return `coalesce(${list}, ${literalSql([], T.array(call.types[0]))})`;
}

function listState([value]: readonly string[], call: AggregateSqlCall): AggregateState {
  const state = resultState({
    name: "elements",
    storage: storageType(call.type),
    partial: listOf(value, call, false, `ORDER BY ${call.arrival}`),
    merge: ([stored], [fresh]) => `${stored} || ${fresh}`,
  });
  return { ...state, ordered: true };
}

function setType(call: Call, element: DataType): DataType {
  if (!containsType(element, ({ kind }) => kind === "map")) return T.array(element, keepsNulls(call));
  throw mismatch(
    "UNSUPPORTED_INPUT_TYPE",
    `\`${call.name}\` cannot tell values of ${typeSql(element)} apart, since maps have no equality.`,
  );
}

/** A set is kept sorted, so that it does not depend on the order of the rows. */
function setState(distinct: string, call: AggregateSqlCall): AggregateState {
  const sorted = (list: string): string => sortList(list, arrayType(call.type).element, call);
  return resultState({
    name: "elements",
    storage: storageType(call.type),
    partial: sorted(distinct),
    merge: ([stored], [fresh]) => sorted(firstOccurrences(`(${stored} || ${fresh})`, call)),
  });
}

function listaggLabel([value, delimiter = "NULL"]: readonly string[], { name, modifiers }: Call): string {
  const keys = (modifiers.orderBy ?? []).map((key) => `${key.child.label} ${directionText(key)}`);
  const order = keys.length > 0 ? ` WITHIN GROUP (ORDER BY ${keys.join(", ")})` : "";
  return `${order ? "listagg" : name}(${modifiers.distinct ? "DISTINCT " : ""}${value}, ${delimiter})${order}`;
}

/** With DISTINCT, a value must decide its own place: the key is the value, or what it was cast from with no loss. */
function checkDistinctOrder({ name, args: [value], modifiers: { distinct, orderBy = [] } }: Call): void {
  const sources = value.kind === "cast" ? [value, value.child] : [value];
  for (const { child: key } of distinct ? orderBy : []) {
    const matches = sources.some((source) => expressionKey(source) === expressionKey(key));
    if (matches && !["float", "double", "timestamp"].includes(key.type.kind)) continue;
    const code = `INVALID_WITHIN_GROUP_EXPRESSION.MISMATCH_WITH_DISTINCT_INPUT${matches ? "_UNSAFE_CAST" : ""}`;
    throw new MillraceError(
      code,
      `With DISTINCT, \`${name}\` can be ordered only by the text that it joins, not by \`${key.label}\`.`,
    );
  }
}

function listaggType(call: Call): DataType {
  const [value, delimiter = T.void] = call.types;
  if (delimiter.kind !== "void" && delimiter.kind !== value.kind)
    throw mismatch(
      "DATA_DIFF_TYPES",
      `\`${call.name}\` cannot join ${typeSql(value)} with a ${typeSql(delimiter)} delimiter.`,
    );
  for (const { child } of call.modifiers.orderBy ?? []) orderable(call.name, child.type);
  checkDistinctOrder(call);
  return value;
}

/** DuckDB joins only text, so bytes are joined as their hexadecimal digits. */
function joined(
  call: AggregateSqlCall,
  join: (asText: (value: string) => string, separator: string) => string,
): string {
  const delimiter = call.constant(1) ?? "";
  if (call.type.kind !== "binary") return join((value) => value, literalSql(delimiter, T.string));
  const separator = literalSql(Buffer.from(delimiter as Uint8Array).toString("hex"), T.string);
  return `unhex(${join((value) => `hex(${value})`, separator)})`;
}

function listaggSql([value]: readonly string[], call: AggregateSqlCall): string {
  const keys = call.orderBy.map((key) => `${orderKeySql(key.sql, key.type, call)} ${directionText(key)}`);
  const suffix = keys.length > 0 ? `ORDER BY ${keys.join(", ")}` : undefined;
  return joined(call, (asText, separator) =>
    call.distinct
      ? joinList(firstOccurrences(call.fold("list", [asText(value)], { suffix, distinct: false }), call), separator)
      : call.fold("string_agg", [asText(value), separator], { suffix }),
  );
}

/** Each value is kept with its keys of WITHIN GROUP, since a later one may belong anywhere. */
function listaggState([value]: readonly string[], call: AggregateSqlCall): AggregateState {
  const members = [{ sql: value, type: call.type }, ...call.orderBy];
  const rows = { where: noneNull([value]), suffix: `ORDER BY ${call.arrival}` };
  const part = {
    name: "entries",
    storage: storageType(T.array(T.struct(members.map(({ type }) => field("", type))))),
    partial: call.fold("list", [structSql(members.map(({ sql }) => sql))], rows),
  };
  return {
    ordered: true,
    parts: [independentPart(0, part, (stored, fresh) => `${stored} || ${fresh}`)],
    finish: ([entries]) => {
      const sorted = call.orderBy.reduceRight((list, key, index) => sortedByField(list, index + 1, key, call), entries);
      return joined(call, (asText, separator) =>
        joinList(
          mapList(sorted, call, (entry) => asText(fieldSql(entry, 0))),
          separator,
        ),
      );
    },
  };
}

const TEXT = oneOf(T.string, T.binary);

export const collectingFunctions: readonly FunctionDefinition[] = [
  aggregate({
    name: "collect_list",
    aliases: ["array_agg"],
    parameters: [ANY],
    nulls: "ignore",
    label: collectLabel("collect_list"),
    returns: (call) => T.array(call.types[0], keepsNulls(call)),
    nullable: false,
    sql: ([value], call) => {
      const list = listOf(value, call, false);
      return call.distinct ? firstOccurrences(withoutNegativeZero(list, call.type, call), call) : list;
    },
    state: listState,
  }),
  aggregate({
    name: "collect_set",
    parameters: [ANY],
    nulls: "ignore",
    label: collectLabel("collect_set"),
    returns: (call) => setType(call, call.types[0]),
    nullable: false,
    state: ([value], call) => setState(listOf(withoutNegativeZero(value, call.types[0], call), call, true), call),
  }),
  aggregate({
    name: "collect_union",
    parameters: [ARRAY],
    nulls: "ignore",
    label: collectLabel("collect_union"),
    returns: (call) => setType(call, arrayType(call.types[0]).element),
    nullable: false,
    state: ([list], call) => {
      const all = `flatten(${listOf(withoutNegativeZero(list, call.type, call), call, true)})`;
      return setState(firstOccurrences(keepsNulls(call) ? all : withoutNulls(all, call), call), call);
    },
  }),
  aggregate({
    name: "listagg",
    aliases: ["string_agg"],
    parameters: [TEXT, optional(constant(oneOf(TEXT, T.void)))],
    withinGroup: "order",
    refusesFrame: ({ modifiers }) => Boolean(modifiers.orderBy?.length),
    label: listaggLabel,
    returns: listaggType,
    sql: listaggSql,
    state: listaggState,
  }),
];
