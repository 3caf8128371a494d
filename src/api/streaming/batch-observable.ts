import { createRequire } from "node:module";
import type * as Rx from "rxjs";
import { BatchDeclined } from "../../contracts/sink.js";
import type { StreamingQuery } from "./streaming-query.js";

/** What `writeStream.toObservable()` emits. After a crash a batch may come again, with the same id and rows. */
export interface StreamBatch<Row> {
  readonly batchId: number;
  readonly rows: Row[];
}

/**
 * Each subscription runs a query. A batch commits only once it has been emitted.
 * @internal
 */
export function batchObservable<Frame, Item>(
  start: (onBatch: (batch: Frame, batchId: number) => Promise<void>) => Promise<StreamingQuery>,
  select: (batch: Frame, batchId: number) => Item | Promise<Item>,
): Rx.Observable<Item> {
  // RxJS is loaded only by programs that stream, which keeps the launch of the others short.
  const { Observable } = createRequire(import.meta.url)("rxjs") as typeof Rx;
  return new Observable<Item>((subscriber) => {
    const declineIfUnheard = (): void => {
      if (subscriber.closed) throw new BatchDeclined();
    };
    const run = async (): Promise<void> => {
      const query = await start(async (batch, batchId) => {
        declineIfUnheard();
        const item = await select(batch, batchId);
        declineIfUnheard();
        subscriber.next(item);
      });
      subscriber.add(() => query.running.requestStop());
      await query.awaitTermination();
    };
    run().then(
      () => subscriber.complete(),
      (error: unknown) => subscriber.error(error),
    );
  });
}
