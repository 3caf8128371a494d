import type { SinkProvider } from "../../src/contracts/sink.js";
import { MillraceError } from "../../src/errors/millrace-error.js";

/** Keeps the output in a temporary view that has the query's name. */
export const memorySink: SinkProvider = {
  options: {},
  check({ name }) {
    if (name === undefined)
      throw new MillraceError(
        "MISSING_QUERY_NAME",
        'The memory sink names its view after the query. Add queryName("…").',
      );
  },
  async open({ request, createView }) {
    const view = await createView(request.name as string);
    return {
      description: "MemorySink",
      async write(batch) {
        await view[request.outputMode === "complete" ? "replace" : "append"](await batch.hold());
        return null;
      },
    };
  },
};
