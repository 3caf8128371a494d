import { Session } from "../../index.js";
import { monitoring } from "../../monitor/monitoring.js";
import type { ManagedQueries } from "./managed-queries.js";

/** Puts every query of this process in the hands of `queries`. `defaults` are for embedded sessions that do not set them. */
export function manageSessions(queries: ManagedQueries, defaults: Readonly<Record<string, string>> = {}): void {
  const { createEngine } = Session;
  Session.createEngine = (state, remote) => {
    const { configuration } = state;
    for (const [key, value] of Object.entries(remote ? {} : defaults))
      if (!configuration.entries().has(key)) configuration.set(key, value);
    configuration.keepAsInitial();
    return queries.adopt(createEngine(state, remote), state);
  };
  monitoring.onReport = queries.report;
}
