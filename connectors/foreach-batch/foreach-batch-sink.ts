import type { SinkProvider } from "../../src/contracts/sink.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";

export const foreachBatchSink: SinkProvider = {
  options: {},
  check({ foreachBatch }) {
    if (!foreachBatch)
      throw new MillraceError("MISSING_OPTION", "Give the function with foreachBatch(fn), not with format().");
  },
  async open({ request }) {
    return {
      description: "ForeachBatchSink",
      async write(batch) {
        const rows = await batch.hold();
        try {
          await request.foreachBatch?.(rows, batch.id);
        } catch (error) {
          const message = `The foreachBatch function failed on batch ${batch.id}, which a restart runs again: ${messageOf(error)}`;
          const trace = { stack: error instanceof Error ? error.stack : undefined };
          throw new MillraceError("FOREACH_BATCH_USER_FUNCTION_ERROR", message, {
            cause: error,
            origin: { kind: "call", trace },
          });
        }
        return null;
      },
    };
  },
};
