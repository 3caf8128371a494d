import { option, readOptions } from "../../src/contracts/options.js";
import type { SinkProvider } from "../../src/contracts/sink.js";
import { showPlan } from "../../src/plan/show-plan.js";
import { renderTable } from "../../src/plan/table-text.js";

const OPTIONS = {
  numRows: option.integer("How many rows of each batch to print.", 20, 0),
  truncate: option.flag("Shortens values to 20 characters.", true),
};
const RULE = "-".repeat(43);

export const consoleSink: SinkProvider = {
  options: OPTIONS,
  async open({ request, schema, collect }) {
    const { numRows, truncate } = readOptions(OPTIONS, request.options);
    const names = schema.map(({ name }) => name);
    return {
      description: `ConsoleSink[numRows=${numRows}, truncate=${truncate}]`,
      async write(batch) {
        const cells = (await collect(showPlan(await batch.hold(), names.length, numRows))) as string[][];
        const table = renderTable(names, cells, { numRows, truncate: truncate ? 20 : 0 });
        // Waiting for the write makes a slow reader slow the query, instead of filling memory.
        await new Promise((resolve) =>
          process.stdout.write(`${RULE}\nBatch: ${batch.id}\n${RULE}\n${table}\n`, resolve),
        );
        return null;
      },
    };
  },
};
