import { isDeepStrictEqual } from "node:util";
import { MillraceError, messageOf } from "../../../errors/millrace-error.js";
import { type Field, T } from "../../../plan/data-type.js";
import type { KeyInput, StateTransform, TimeMode, TransformBatch } from "../../../plan/state-transform.js";
import type { ValueRow } from "../../../plan/value.js";
import { shown } from "../../arguments.js";
import { fromJavaScript } from "../../values/from-javascript.js";
import { rowToObject } from "../../values/to-javascript.js";
import { CurrentKey } from "./current-key.js";
import { ProcessorHandle } from "./handle.js";
import type { StatefulProcessor, TimerValues } from "./stateful-processor.js";

/** A processor keeps its variables in its own fields, so two queries that share one must take turns. */
const turns = new WeakMap<StatefulProcessor, Promise<unknown>>();

function userError(method: string, cause: unknown, key?: object): MillraceError {
  const origin = cause instanceof Error ? ({ kind: "call", trace: cause } as const) : undefined;
  if (cause instanceof MillraceError) return cause.locate(origin);
  const message = `The processor's ${method}() failed${key ? ` for the key ${shown(key)}` : ""}: ${messageOf(cause)}`;
  return new MillraceError("TRANSFORM_WITH_STATE_USER_FUNCTION_ERROR", message, { cause, origin });
}

async function calling(method: string, work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    throw userError(method, error);
  }
}

/** Runs `work` between the processor's `init` and `close`. */
function opened(processor: StatefulProcessor, handle: ProcessorHandle, work?: () => Promise<void>): Promise<void> {
  const close = (): Promise<void> => calling("close", () => processor.close?.());
  const run = async (): Promise<void> => {
    await calling("init", () => processor.init?.(handle.forUser()));
    handle.declaring = false;
    try {
      await work?.();
    } catch (error) {
      await close().catch(() => {});
      throw error;
    }
    await close();
  };
  const turn = (turns.get(processor) ?? Promise.resolve()).then(run, run);
  turns.set(processor, turn);
  return turn;
}

type Emit = (row: unknown) => Promise<void> | undefined;

async function emitAll(result: unknown, emit: Emit): Promise<void> {
  const rows = result instanceof Promise ? await result : result;
  if (rows === undefined || rows === null) return;
  if (typeof rows === "object" && Symbol.iterator in rows) {
    for (const row of rows as Iterable<unknown>) {
      const full = emit(row);
      if (full) await full;
    }
  } else if (typeof rows === "object" && Symbol.asyncIterator in rows) {
    for await (const row of rows as AsyncIterable<unknown>) await emit(row);
  } else {
    const message = `A processor must yield its rows, or return an array of them or nothing, but gave ${shown(rows)}.`;
    throw new MillraceError("FIELD_DATA_TYPE_UNACCEPTABLE", message);
  }
}

function keyHandler(
  processor: StatefulProcessor,
  handle: ProcessorHandle,
  timerValues: TimerValues,
  emit: Emit,
  batch: TransformBatch,
): (input: KeyInput) => Promise<void> {
  const { settings, variables, time, timersDueBy = Number.NEGATIVE_INFINITY } = batch;
  const [toKey, toRow, toInitial] = [batch.keyFields, batch.rowFields, batch.initialFields].map((fields) =>
    rowToObject(fields, settings),
  );
  return async (input) => {
    const key = toKey(input.key);
    const current = new CurrentKey(variables, input, time);
    let method = "handleInitialState";
    handle.current = current;
    try {
      for (const row of input.initialRows) await processor.handleInitialState?.(key, toInitial(row), timerValues);
      method = "handleInputRows";
      if (input.rows.length > 0)
        await emitAll(processor.handleInputRows(key, input.rows.map(toRow), timerValues), emit);
      method = "handleExpiredTimer";
      // As in Spark, the timers that fire are those due now, whatever their handlers set or delete.
      for (const expiry of current.sortedTimers().filter((timer) => timer <= timersDueBy)) {
        await emitAll(processor.handleExpiredTimer?.(key, timerValues, { getExpiryTimeInMs: () => expiry }), emit);
        current.timers.delete(expiry);
        current.changed = true;
      }
    } catch (error) {
      throw userError(method, error, key);
    } finally {
      handle.current = undefined;
    }
    if (current.changed) batch.save(input, current.state());
  };
}

export function stateTransform(
  processor: StatefulProcessor,
  schema: readonly Field[],
  timeMode: TimeMode,
): StateTransform {
  return {
    timeMode,
    async declare(settings) {
      const handle = new ProcessorHandle(timeMode, settings, 0);
      await opened(processor, handle);
      return { variables: handle.variables, deleted: handle.deleted };
    },
    run(batch) {
      const { settings, time, watermark = -1 } = batch;
      const handle = new ProcessorHandle(timeMode, settings, time);
      const timerValues: TimerValues = {
        getCurrentProcessingTimeInMs: () => (timeMode === "None" ? -1 : time),
        getCurrentWatermarkInMs: () => (timeMode === "None" ? -1 : watermark),
      };
      const toOutput = fromJavaScript(T.struct(schema), false, "A row of the processor's output", settings);
      const handleKey = keyHandler(
        processor,
        handle,
        timerValues,
        (row) => batch.emit(toOutput(row) as ValueRow),
        batch,
      );
      return opened(processor, handle, async () => {
        if (!isDeepStrictEqual(handle.variables, batch.variables)) {
          const message =
            "The processor's init() declared other state than when the query started. It must declare the same each time.";
          throw new MillraceError("STATEFUL_PROCESSOR_STATE_CHANGED", message);
        }
        for await (const page of batch.keys) for (const input of page) await handleKey(input);
      });
    },
  };
}
