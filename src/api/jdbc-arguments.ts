import { balanced } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import type { Options, OptionValue } from "./option-builder.js";

/** PySpark's keyword arguments of `jdbc()`. Anything else is an option of the format. */
export interface JdbcReadOptions {
  /** Options such as `user` and `password`. */
  readonly properties?: Options;
  /** Conditions in the database's SQL. The rows of each are read, one after another. */
  readonly predicates?: readonly string[];
  /** The option `partitionColumn`. */
  readonly column?: string;
  readonly [option: string]: OptionValue | Options | readonly string[];
}

export interface JdbcWriteOptions {
  readonly properties?: Options;
  readonly mode?: string;
  readonly [option: string]: OptionValue | Options;
}

/** `read` gives the plan that reads with some more options. */
export function jdbcPlan(
  url: string,
  table: string,
  { properties, predicates = [], column, ...others }: JdbcReadOptions,
  read: (options: Options) => Relation,
): Relation {
  const options = { ...(column && { partitionColumn: column }), ...properties, ...(others as Options), url };
  if (predicates.length === 0) return read({ ...options, dbtable: table });
  return balanced(
    predicates.map((predicate) => read({ ...options, dbtable: `(SELECT * FROM ${table} WHERE ${predicate}) part` })),
    (left, right) => ({ kind: "setOperation", operator: "union", left, right, all: true }),
  );
}
