import type { SortOrder } from "../plan/expression.js";
import { callError, checkOptions, isPlainObject, listed } from "./arguments.js";
import { sortOrderOf } from "./column.js";
import type { ColumnList } from "./typing/columns.js";

export interface SortOptions {
  /** One direction for all the columns, or one for each. */
  readonly ascending?: boolean | readonly boolean[];
}

export type SortList = readonly (ColumnList[number] | SortOptions)[];

/** @internal */
export function sortOrders(args: readonly unknown[]): SortOrder[] {
  const last = args.at(-1);
  const options = isPlainObject(last) ? last : undefined;
  if (options) checkOptions("sort", options, ["ascending"]);
  const keys = listed(options ? args.slice(0, -1) : args).map(sortOrderOf);
  const ascending = options?.ascending ?? true;
  if (keys.length === 0) throw callError("CANNOT_BE_EMPTY", "A sort needs at least one column.");
  if (Array.isArray(ascending) && ascending.length !== keys.length) {
    throw callError(
      "LENGTH_SHOULD_BE_THE_SAME",
      `There are ${keys.length} columns, but ${ascending.length} directions.`,
    );
  }
  return keys.map((key, index) =>
    (Array.isArray(ascending) ? ascending[index] : ascending) ? key : { ...key, descending: true, nullsFirst: false },
  );
}
