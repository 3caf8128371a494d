import { MillraceError } from "../../errors/millrace-error.js";
import type { Dataset } from "../../rdd/job.js";
import { byChunk } from "../../rdd/narrow.js";
import type { Pair } from "../../rdd/wide.js";
import { shown } from "../arguments.js";
import { checkFunction, settled, userCodeError } from "../udf.js";

/** As a bound on a type parameter, it takes anything, and makes the compiler read `[word, 1]` as a tuple. */
export type Item = [] | [Item, ...Item[]] | NonNullable<unknown> | null | undefined;

/** The same function, whose errors name the method and point at the user's line. */
export function guardedAsync<A, B, R>(method: string, fn: (first: A, second: B) => R): (first: A, second?: B) => R {
  checkFunction(`The argument of ${method}()`, fn);
  return (first, second) => {
    try {
      return fn(first, second as B);
    } catch (cause) {
      throw userCodeError(`given to ${method}()`, cause);
    }
  };
}

/** Like `guardedAsync`, but a promise is refused, since it would be taken for a key, a total or the answer yes. */
export function guarded<A, B, R>(method: string, fn: (first: A, second: B) => R): (first: A, second?: B) => R {
  const [call, name] = [guardedAsync(method, fn), `given to ${method}()`];
  return (first, second) => settled(name, call(first, second));
}

/** A string is iterable too, but one that is given here is nearly always a mistake. */
export function checkedItems<U>(method: string, result: Iterable<U>): Iterable<U> {
  if (Array.isArray(result)) return result;
  if (typeof result === "object" && result !== null && Symbol.iterator in result) return guardedItems(method, result);
  const message = `The function given to ${method}() must return an array or another iterable, but gave ${shown(result)}.`;
  throw new MillraceError("FIELD_DATA_TYPE_UNACCEPTABLE", message);
}

function* guardedItems<U>(method: string, items: Iterable<U>): Generator<U> {
  try {
    yield* items;
  } catch (cause) {
    throw userCodeError(`given to ${method}()`, cause);
  }
}

export function checkedPairs<K, V>(method: string, dataset: Dataset<Pair<K, V>>): Dataset<Pair<K, V>> {
  return byChunk(dataset, (chunk) => {
    const wrong = chunk.findIndex((item) => !Array.isArray(item) || item.length !== 2);
    if (wrong < 0) return chunk;
    const message = `${method}() needs [key, value] pairs, but got ${shown(chunk[wrong])}. Make them with map() or keyBy().`;
    throw new MillraceError("RDD_ITEM_NOT_A_PAIR", message);
  });
}
