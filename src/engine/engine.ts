import type { WriteFiles } from "../plan/command.js";
import type { Field } from "../plan/data-type.js";
import type { Relation } from "../plan/relation.js";
import type { ValueRow } from "../plan/value.js";

export interface Result {
  readonly schema: readonly Field[];
  readonly rows: readonly ValueRow[];
}

/** What runs a session's plans. Plans arrive unanalyzed, and every failure is a MillraceError. */
export interface Engine {
  schema(plan: Relation): Promise<readonly Field[]>;
  collect(plan: Relation): Promise<Result>;
  write(command: WriteFiles): Promise<void>;
  /** Stops all that is running and frees what the engine holds. Later calls are refused. */
  close(): Promise<void>;
}
