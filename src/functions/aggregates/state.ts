import { fieldSql, structSql } from "../../dialect/storage.js";
import { mapList, once } from "../collections/lists.js";
import type { AggregateSqlCall, AggregateState, SqlContext, StatePart } from "../definition.js";
import { orderKeySql } from "../ordering.js";

/** A part that merges on its own, with no need of the others. `combine` meets only values that are not null. */
export function independentPart(
  position: number,
  part: Omit<StatePart, "merge">,
  combine: (stored: string, fresh: string) => string,
): StatePart {
  return {
    ...part,
    merge: ({ [position]: stored }, { [position]: fresh }) =>
      `CASE WHEN ${stored} IS NULL THEN ${fresh} WHEN ${fresh} IS NULL THEN ${stored} ELSE ${combine(stored, fresh)} END`,
  };
}

export function countPart(position: number, partial: string): StatePart {
  return {
    name: "count",
    storage: "BIGINT",
    partial,
    gather: "sum",
    merge: (stored, fresh) => `${stored[position]} + ${fresh[position]}`,
  };
}

/** The state of an aggregate whose result is all that it needs to remember. */
export function resultState(part: StatePart): AggregateState {
  return { parts: [part], finish: ([result]) => result };
}

/** Sorts a list of structs by the field at `position`. Entries that tie keep their order. */
export function sortedByField(
  list: string,
  position: number,
  { type, descending, nullsFirst }: Omit<AggregateSqlCall["orderBy"][number], "sql">,
  context: SqlContext,
): string {
  return once(list, context, (entries) => {
    const keys = mapList(entries, context, (entry, at) => {
      const key = fieldSql(entry, position);
      const nulls = `${key} IS ${nullsFirst === descending ? "" : "NOT "}NULL`;
      return structSql([nulls, orderKeySql(key, type, context), descending ? `-${at}` : at]);
    });
    return `list_select(${entries}, list_grade_up(${keys}, '${descending ? "DESC" : "ASC"}'))`;
  });
}
