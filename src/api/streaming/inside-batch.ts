import { AsyncLocalStorage } from "node:async_hooks";
import type { Engine } from "../../engine/engine.js";
import type { RunningQuery } from "../../engine/running-query.js";

/** A call of a foreachBatch function. Its query cannot end before it does, so it must not wait for that. */
interface BatchCall {
  readonly engine: Engine;
  query(): RunningQuery | undefined;
}

const calls = new AsyncLocalStorage<{ call?: BatchCall }>();

export async function asBatchCall(call: BatchCall, work: () => unknown): Promise<void> {
  // A timer that the function sets inherits the store, so the store is emptied when the function is done.
  const store: { call?: BatchCall } = { call };
  try {
    await calls.run(store, work);
  } finally {
    store.call = undefined;
  }
}

export function currentBatchCall(): BatchCall | undefined {
  return calls.getStore()?.call;
}
