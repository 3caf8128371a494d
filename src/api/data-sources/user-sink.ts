import type { Json } from "../../contracts/checkpoint.js";
import type { Sink, SinkProvider } from "../../contracts/sink.js";
import { DataFrame } from "../data-frame.js";
import type { SessionHandle } from "../session-handle.js";
import { publicSchema } from "../types.js";
import type { DataSource, DataSourceStreamWriter } from "./data-source.js";
import { asStored, calling, declarationsOf, optionsOf, requireMethods } from "./user-calls.js";

/** A stored format: it is kept in the batch's commit. */
interface Written {
  readonly batchId: number;
  readonly prepared: Json;
}

export function userSink(dataSource: DataSource, session: SessionHandle): SinkProvider {
  return {
    options: declarationsOf(dataSource),
    async open({ request, schema, queryId }): Promise<Sink<Written>> {
      const writer = await calling(dataSource, "streamWriter", async () => {
        const made = await dataSource.streamWriter?.({
          options: optionsOf(dataSource, request.options),
          schema: publicSchema(schema),
          outputMode: request.outputMode,
          queryId,
        });
        requireMethods(made, ["write"]);
        return made as DataSourceStreamWriter;
      });
      return {
        description: dataSource.name,
        async write(batch) {
          const frame = new DataFrame(session, await batch.hold());
          return calling(dataSource, "write", async () => {
            const prepared = await writer.write(frame, batch.id);
            return { batchId: batch.id, prepared: writer.commit ? asStored(prepared ?? null) : null };
          });
        },
        publish:
          writer.commit &&
          (({ prepared, batchId }) => calling(dataSource, "commit", () => writer.commit?.(prepared, batchId))),
        discardUncommitted: () => calling(dataSource, "abort", () => writer.abort?.()),
        close: () => calling(dataSource, "stop", () => writer.stop?.()),
      };
    },
  };
}
