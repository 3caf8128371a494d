import type { Engine } from "../engine/engine.js";
import type { SessionState } from "../engine/session-state.js";

/** What DataFrames, readers and writers need of their session. */
export interface SessionHandle {
  readonly engine: Engine;
  readonly state: SessionState;
}
