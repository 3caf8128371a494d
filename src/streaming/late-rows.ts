import type { Execution } from "../engine/duckdb/execution.js";
import { builderFor } from "../functions/resolve-call.js";
import { T } from "../plan/data-type.js";
import { reference } from "../plan/resolved-expression.js";
import { instantSql, reachedSql } from "./operators/operator.js";
import { unique } from "./planning/columns.js";
import type { LateInput } from "./planning/planning.js";

/** The rows that one input of an operator loses to the watermark, as JSON text. */
export class LateRows {
  readonly #rows: string;
  readonly #instant: string;

  /** Unless `whole`, a row has only the columns that the query uses. */
  constructor({ input, time }: LateInput, whole: boolean, { compiler, tools }: Execution) {
    const build = builderFor(tools.settings);
    const timeColumns = input.used.filter(({ id }) => time.kind === "column" && id === time.id);
    const columns = unique([...(whole ? input.relation.output : input.used), ...timeColumns]);
    const members = columns.flatMap((column) => [build.literal(column.name, T.string), reference(column)]);
    const computed = [build.call("to_json", build.call("named_struct", ...members)), time].map((expression) => ({
      attribute: compiler.newColumn(expression),
      expression,
    }));
    this.#rows = compiler.query({
      kind: "project",
      input: input.relation,
      computed,
      output: computed.map(({ attribute }) => attribute),
    });
    this.#instant = instantSql("o1", time.type);
  }

  /** A query of the one column `o0`. */
  sql(lateWatermark: number): string {
    return `SELECT o0 FROM (${this.#rows}) WHERE ${reachedSql(this.#instant, lateWatermark)}`;
  }
}
