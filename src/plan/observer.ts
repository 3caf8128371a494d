import type { Field } from "./data-type.js";
import type { Settings } from "./settings.js";
import type { ValueRow } from "./value.js";

/** Where the metrics of `observe` go. */
export interface Observer {
  /** Takes the metrics of one action or batch, and gives them as the user is to see them. */
  take(schema: readonly Field[], row: ValueRow, settings: Settings): unknown;
  /** The action failed before it had the metrics. */
  fail(error: unknown): void;
}
