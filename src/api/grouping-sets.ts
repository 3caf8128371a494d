import { unsupported } from "../errors/millrace-error.js";
import type { Expression } from "../plan/expression.js";
import { type GroupingSets, MAX_GROUPING_SETS, product, rollup } from "../plan/grouping-sets.js";
import { callError, wrongArgument } from "./arguments.js";
import { columnOrName } from "./column.js";

export interface Grouping {
  readonly groups: readonly Expression[];
  readonly groupingSets?: GroupingSets;
  readonly pivot?: { readonly column: Expression; readonly values?: readonly Expression[] };
}

export function rollupOf(groups: readonly Expression[]): Grouping {
  return { groups, groupingSets: rollup(groups.map((_, index) => [index])) };
}

export function cubeOf(groups: readonly Expression[]): Grouping {
  if (2 ** groups.length > MAX_GROUPING_SETS) throw unsupported(`more than ${MAX_GROUPING_SETS} grouping sets`);
  return { groups, groupingSets: groups.reduce<GroupingSets>((all, _, index) => product(all, [[index], []]), [[]]) };
}

export function groupingSetsOf(sets: readonly (readonly unknown[])[], cols: readonly unknown[]): Grouping {
  if (!Array.isArray(sets) || !sets.every(Array.isArray))
    throw wrongArgument("The grouping sets", "arrays in an array", sets);
  const groups = cols.map(columnOrName);
  const keys = groups.map(spelling);
  const positionOf = (member: unknown): number => {
    const position = keys.indexOf(spelling(columnOrName(member)));
    if (position >= 0) return position;
    throw callError(
      "GROUPING_COLUMN_MISMATCH",
      "Every column of a grouping set must be among the columns after the sets.",
    );
  };
  return { groups, groupingSets: sets.map((set) => set.map(positionOf)) };
}

/** Text that is the same for two expressions that were written alike. */
function spelling(expression: Expression): string {
  const plain = (key: string, part: unknown): unknown =>
    key === "origin" || key === "of" ? undefined : typeof part === "bigint" ? String(part) : part;
  return JSON.stringify(expression, plain);
}
