/** What a user writes for `transformWithState`, and what it is given. The names are PySpark's. */
import type { TypeLike } from "../../schema.js";
import type { ValueOf } from "../../typing/schemas.js";
import type { Row } from "../../values/to-javascript.js";

/** One value for the key that is being handled. */
export interface ValueState<Value = Row> {
  exists(): boolean;
  get(): Value | null;
  update(newValue: Value): void;
  clear(): void;
}

export interface ListState<Value = Row> {
  exists(): boolean;
  get(): Value[];
  /** Replaces the list. As in Spark, the new one cannot be empty: use `clear`. */
  put(newState: Iterable<Value>): void;
  appendValue(newState: Value): void;
  appendList(newState: Iterable<Value>): void;
  clear(): void;
}

/** Keys are compared by value. Entries come in the order in which their keys were added. */
export interface MapState<Key = Row, Value = Row> {
  exists(): boolean;
  getValue(key: Key): Value | null;
  containsKey(key: Key): boolean;
  updateValue(key: Key, value: Value): void;
  iterator(): [Key, Value][];
  keys(): Key[];
  values(): Value[];
  removeKey(key: Key): void;
  clear(): void;
}

/**
 * State is declared in `init`, and timers are set in the other methods. With `ttlDurationMs`, which needs the time mode
 * "ProcessingTime", a value or an entry expires that long after it was last written.
 */
export interface StatefulProcessorHandle {
  getValueState<const Type extends TypeLike>(
    stateName: string,
    schema: Type,
    ttlDurationMs?: number,
  ): ValueState<ValueOf<Type>>;
  getListState<const Type extends TypeLike>(
    stateName: string,
    schema: Type,
    ttlDurationMs?: number,
  ): ListState<ValueOf<Type>>;
  getMapState<const Key extends TypeLike, const Type extends TypeLike>(
    stateName: string,
    userKeySchema: Key,
    valueSchema: Type,
    ttlDurationMs?: number,
  ): MapState<ValueOf<Key>, ValueOf<Type>>;
  /** Gives up, for every key, a variable that earlier runs of the query declared. */
  deleteIfExists(stateName: string): void;
  /** A key has at most one timer for each millisecond. */
  registerTimer(expiryTimestampMs: number): void;
  deleteTimer(expiryTimestampMs: number): void;
  listTimers(): number[];
}

/** Each is -1 where the time mode does not have it. */
export interface TimerValues {
  /** When the batch began. It is the same if the batch runs again. */
  getCurrentProcessingTimeInMs(): number;
  getCurrentWatermarkInMs(): number;
}

export interface ExpiredTimerInfo {
  getExpiryTimeInMs(): number;
}

/** The rows of the output: a generator's, an array's, or none. A row may also be an array of its values. */
export type Emitted<Output> =
  Iterable<Output | readonly unknown[]> | AsyncIterable<Output | readonly unknown[]> | undefined;

type Eventually<Result> = Result | Promise<Result>;

/** Any method may be asynchronous. They are called one at a time, and each batch has its own `init` and `close`. */
export interface StatefulProcessor<Key = Row, Input = Row, Output = Row, Initial = Row> {
  init?(handle: StatefulProcessorHandle): unknown;
  /** Called once for each key that has rows in the batch, with those rows in the order of their arrival. */
  handleInputRows(
    key: Key,
    rows: readonly Input[],
    timerValues: TimerValues,
  ): Eventually<Emitted<Output>> | Eventually<void>;
  handleExpiredTimer?(
    key: Key,
    timerValues: TimerValues,
    expiredTimerInfo: ExpiredTimerInfo,
  ): Eventually<Emitted<Output>> | Eventually<void>;
  /** Called in the query's first batch with each row of the initial state, before that key's input. */
  handleInitialState?(key: Key, initialState: Initial, timerValues: TimerValues): unknown;
  close?(): unknown;
}
