import { BatchDeclined, type SinkProvider } from "../../src/contracts/sink.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";

/** A sink that hands each batch to the request's function. `method` is how the user gave that. */
function functionSink(method: string, description: string, code: string): SinkProvider {
  return {
    options: {},
    check({ foreachBatch }) {
      if (!foreachBatch)
        throw new MillraceError("MISSING_OPTION", `Give the function with ${method}(fn), not with format().`);
    },
    async open({ request }) {
      return {
        description,
        async write(batch) {
          const rows = await batch.hold();
          try {
            await request.foreachBatch?.(rows, batch.id);
          } catch (error) {
            if (error instanceof BatchDeclined) throw error;
            const message = `The ${method} function failed on batch ${batch.id}, which a restart runs again: ${messageOf(error)}`;
            const trace = { stack: error instanceof Error ? error.stack : undefined };
            throw new MillraceError(code, message, { cause: error, origin: { kind: "call", trace } });
          }
          return null;
        },
      };
    },
  };
}

export const foreachBatchSink = functionSink("foreachBatch", "ForeachBatchSink", "FOREACH_BATCH_USER_FUNCTION_ERROR");
export const foreachSink = functionSink("foreach", "ForeachSink", "FOREACH_USER_FUNCTION_ERROR");
