// Spark's console sink prints on the driver, where the user cannot see it. So the query writes to no sink, each batch's
// first rows come back as a metric in its progress report, and they are printed here.
import { option, readOptions } from "../../../contracts/options.js";
import { type Field, T } from "../../../plan/data-type.js";
import { alias, call, column, type Expression, literal } from "../../../plan/expression.js";
import type { RawOptions } from "../../../plan/relation.js";
import { renderTable } from "../../../plan/table-text.js";
import type { StreamingQueryProgress } from "../../running-query.js";
import type { Cluster } from "../cluster.js";
import { prettyText } from "../plans/pretty-text.js";
import { RemoteRows } from "../plans/translation.js";
import type { Message } from "../wire/messages.js";

const METRIC = "millrace_console";
const OPTIONS = { numRows: option.integer("", 20, 0), truncate: option.flag("", true) };
const RULE = "-".repeat(43);

interface ConsoleOutput {
  readonly relation: Message;
  /** Prints a batch, and gives its report without the rows. */
  print(progress: StreamingQueryProgress): Promise<StreamingQueryProgress>;
}

export async function consoleOutput(
  stream: Message,
  schema: readonly Field[],
  options: RawOptions,
  cluster: Cluster,
): Promise<ConsoleOutput> {
  const { numRows, truncate } = readOptions(OPTIONS, options);
  const names = schema.map((_, index) => `c${index}`);
  const cells = call("array", ...schema.map(({ type }, index) => prettyText(column(names[index]), type)));
  // Tasks finish in any order, so a sorted batch is put back in the order of its partitions. The sort is stable.
  const row = call("struct", alias(call("spark_partition_id"), "part"), alias(cells, "cells"));
  const body = call("-", column("a", "part"), column("b", "part"));
  const sorted = call("array_sort", call("collect_list", column("row")), {
    kind: "lambda",
    parameters: ["a", "b"],
    body,
  });
  const first = call("slice", sorted, literal(1, T.int), literal(Math.min(numRows + 1, 2 ** 30), T.int));
  const metric: Expression = alias(call("to_json", first), "rows");
  const project = async (input: Message, value: Expression): Promise<Message> =>
    cluster.translate({
      kind: "project",
      input: { kind: "held", schema, table: new RemoteRows(input) },
      columns: [value],
    });
  const input = await project({ toDf: { input: stream, names } }, alias(row, "row"));
  const { expressions } = (await project(input, metric)).project as Message;
  return {
    relation: { collectMetrics: { input, name: METRIC, expressions } },
    async print({ observedMetrics: { [METRIC]: observed, ...observedMetrics }, ...progress }) {
      const rows = JSON.parse((observed as { rows?: string } | undefined)?.rows ?? "[]") as { cells: string[] }[];
      const table = renderTable(
        schema.map(({ name }) => name),
        rows.map((each) => each.cells),
        { numRows, truncate: truncate ? 20 : 0 },
      );
      await new Promise((resolve) =>
        process.stdout.write(`${RULE}\nBatch: ${progress.batchId}\n${RULE}\n${table}\n`, resolve),
      );
      return {
        ...progress,
        observedMetrics,
        sink: { ...progress.sink, description: `ConsoleSink[numRows=${numRows}, truncate=${truncate}]` },
      };
    },
  };
}
