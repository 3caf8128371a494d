/** `transformWithState` as the engine sees it: the user's processor, wrapped so that it takes and gives Millrace's values. */
import { type DataType, type Field, field, T } from "./data-type.js";
import type { Settings } from "./settings.js";
import type { Value, ValueRow } from "./value.js";

export const TIME_MODES = ["None", "ProcessingTime", "EventTime"] as const;
export type TimeMode = (typeof TIME_MODES)[number];

export interface StateVariable {
  readonly name: string;
  readonly kind: "value" | "list" | "map";
  readonly type: DataType;
  /** Only a map has one. */
  readonly keyType?: DataType;
}

/** A stored format: see docs/transform-with-state.md. `expires` is in milliseconds, and null with no time to live. */
export function storedTypeOf({ kind, type, keyType }: StateVariable): DataType {
  const entry = T.struct([
    field("value", type),
    field("expires", T.bigint),
    ...(keyType ? [field("key", keyType)] : []),
  ]);
  return kind === "value" ? entry : T.array(entry);
}

export interface Declarations {
  readonly variables: readonly StateVariable[];
  /** Variables of earlier runs that the processor has given up. */
  readonly deleted: readonly string[];
}

export interface KeyState {
  /** Each variable in its stored type, or null if it is empty. */
  readonly variables: readonly Value[];
  /** In milliseconds, rising. */
  readonly timers: readonly number[];
  /** When the first entry with a time to live expires. */
  readonly nextExpiry?: number;
}

export interface KeyInput extends KeyState {
  readonly key: ValueRow;
  readonly initialRows: readonly ValueRow[];
  readonly rows: readonly ValueRow[];
}

export interface TransformBatch {
  readonly settings: Settings;
  readonly keyFields: readonly Field[];
  readonly rowFields: readonly Field[];
  readonly initialFields: readonly Field[];
  readonly variables: readonly StateVariable[];
  /** In milliseconds. A batch query has no watermark, and none of its timers is ever due. */
  readonly time: number;
  readonly watermark?: number;
  readonly timersDueBy?: number;
  /** The keys that have rows or due timers, some at a time. */
  readonly keys: AsyncIterable<readonly KeyInput[]>;
  /** A promise asks the caller to wait before it emits more. */
  emit(row: ValueRow): Promise<void> | undefined;
  /** Called for each key whose state has changed. */
  save(input: KeyInput, state: KeyState): void;
}

export interface StateTransform {
  readonly timeMode: TimeMode;
  /** Runs the processor's `init` only to learn its variables. */
  declare(settings: Settings): Promise<Declarations>;
  run(batch: TransformBatch): Promise<void>;
}
