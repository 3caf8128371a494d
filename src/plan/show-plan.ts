import { T } from "./data-type.js";
import { call, column, literal } from "./expression.js";
import type { Relation } from "./relation.js";

const MOST_ROWS = 2 ** 31 - 1;

/**
 * The plan whose rows are the cells of `show()`, for a plan with `width` columns. It gives one row more than is
 * shown, which is how `renderTable` knows to add its footer.
 */
export function showPlan(plan: Relation, width: number, numRows: number): Relation {
  const names = Array.from({ length: width }, (_, index) => `c${index}`);
  const first: Relation = { kind: "limit", input: plan, count: literal(Math.min(numRows + 1, MOST_ROWS), T.int) };
  return {
    kind: "project",
    input: { kind: "toDF", input: first, names },
    columns: names.map((name) => call("to_pretty_string", column(name))),
  };
}
