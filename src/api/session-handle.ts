import type { Engine } from "../engine/engine.js";
import type { SessionState } from "../engine/session-state.js";
import type { Session } from "./session.js";

/** What DataFrames, readers and writers need of their session. */
export interface SessionHandle {
  readonly owner: Session;
  readonly engine: Engine;
  readonly state: SessionState;
}
