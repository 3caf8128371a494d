import { wrongArgument } from "../arguments.js";

/** What `writeStream.foreach` calls for each batch. Any method may be asynchronous. */
export interface ForeachWriter<Row> {
  /** Return false to skip the batch, as one that has been written already. There is one partition, 0. */
  open?(partitionId: number, epochId: number): unknown;
  process(row: Row): unknown;
  /** Called unless `open` threw, with what `process` threw, or null. */
  close?(error: unknown): unknown;
}

/** @internal */
export function batchWriter<Row>(
  given: ForeachWriter<Row> | ((row: Row) => unknown),
): (rows: AsyncIterable<Row>, batchId: number) => Promise<void> {
  const writer: ForeachWriter<Row> = typeof given === "function" ? { process: given } : given;
  const methods = [writer?.process, writer?.open ?? Boolean, writer?.close ?? Boolean];
  if (methods.some((method) => typeof method !== "function"))
    throw wrongArgument(
      "The argument of foreach()",
      "a function, or an object with the methods open, process and close",
      given,
    );
  return async (rows, batchId) => {
    const wanted = (await writer.open?.(0, batchId)) !== false;
    try {
      if (wanted) for await (const row of rows) await writer.process(row);
    } catch (error) {
      // The first failure is the one to report.
      await (async () => writer.close?.(error))().catch(() => {});
      throw error;
    }
    await writer.close?.(null);
  };
}
