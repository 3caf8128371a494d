// Spark's console sink prints on the driver, where the user cannot see it. So the query writes to no sink, each batch's
// first rows come back as a metric in its progress report, and they are printed here.
import { option, readOptions } from "../../../contracts/options.js";
import { type Field, T } from "../../../plan/data-type.js";
import { alias, call, column, literal } from "../../../plan/expression.js";
import type { RawOptions, Relation } from "../../../plan/relation.js";
import { renderTable } from "../../../plan/table-text.js";
import type { StreamingQueryProgress } from "../../running-query.js";
import { prettyText } from "../plans/pretty-text.js";

const METRIC = "millrace_console";
const OPTIONS = { numRows: option.integer("", 20, 0), truncate: option.flag("", true) };
const RULE = "-".repeat(43);

interface ConsoleOutput {
  readonly plan: Relation;
  /** Prints a batch, and gives its report without the rows. */
  print(progress: StreamingQueryProgress): Promise<StreamingQueryProgress>;
}

export function consoleOutput(query: Relation, schema: readonly Field[], options: RawOptions): ConsoleOutput {
  const { numRows, truncate } = readOptions(OPTIONS, options);
  const ids = schema.map((_, index) => `c${index}`);
  const cells = call("array", ...schema.map(({ type }, index) => prettyText(column(ids[index]), type)));
  const row = alias(call("struct", alias(call("spark_partition_id"), "part"), alias(cells, "cells")), "row");
  const input: Relation = { kind: "project", input: { kind: "toDF", input: query, names: ids }, columns: [row] };
  // Tasks finish in any order, so a sorted batch is put back in the order of its partitions. The sort is stable.
  const body = call("-", column("a", "part"), column("b", "part"));
  const sorted = call("array_sort", call("collect_list", column("row")), {
    kind: "lambda",
    parameters: ["a", "b"],
    body,
  });
  const first = call("slice", sorted, literal(1, T.int), literal(Math.min(numRows + 1, 2 ** 30), T.int));
  const metrics = [{ kind: "extract", child: first, key: literal("cells", T.string) } as const];
  const names = schema.map(({ name }) => name);
  const description = `ConsoleSink[numRows=${numRows}, truncate=${truncate}]`;
  return {
    plan: { kind: "observe", input, name: METRIC, metrics, observer: { take: (_, [rows]) => rows, fail() {} } },
    async print({ observedMetrics: { [METRIC]: rows = [], ...observedMetrics }, ...progress }) {
      const table = renderTable(names, rows as string[][], { numRows, truncate: truncate ? 20 : 0 });
      await new Promise((resolve) =>
        process.stdout.write(`${RULE}\nBatch: ${progress.batchId}\n${RULE}\n${table}\n`, resolve),
      );
      return { ...progress, observedMetrics, sink: { ...progress.sink, description } };
    },
  };
}
