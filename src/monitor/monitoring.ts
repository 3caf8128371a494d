// Decides whether anything watches a query. Only this file of the folder is loaded when nothing does.
import type { Logger } from "../contracts/logger.js";
import type { Watcher } from "../engine/duckdb/watcher.js";
import type { RunningQuery } from "../engine/running-query.js";
import type { SessionState } from "../engine/session-state.js";
import { callOrigin } from "../errors/origin.js";
import type { Program, QueryReport, Run } from "./reports.js";

/** Keeps runs. A later save of a run replaces the earlier one. */
export interface RunStore {
  save(run: Run): void;
}

interface Monitoring {
  onReport?: (query: Pick<RunningQuery, "id" | "runId" | "name">, report: QueryReport) => void;
  /** It applies to each session whose own settings ask for no history. */
  history?: { readonly folder: string; readonly program: string };
}

/** What the `millrace` command asks of all the sessions of its process. */
export const monitoring: Monitoring = {};

/** Who watches one query. */
export interface Audience {
  readonly onReport?: Monitoring["onReport"];
  readonly history?: { readonly store: RunStore; readonly program: Program };
  readonly terminal: boolean;
  readonly log: Logger;
}

export function watcherOf(state: SessionState, openStore: (folder: string, log: Logger) => Promise<RunStore>): Watcher {
  let id: string | undefined;
  const audience = (onReport?: Monitoring["onReport"]): Promise<Audience> | undefined => {
    const set = state.configuration.entries();
    const terminal =
      process.stderr.isTTY === true &&
      process.env.TERM !== "dumb" &&
      set.get("spark.ui.showConsoleProgress") !== "false";
    const asked = set.get("spark.eventLog.enabled") === "true";
    const folder = asked ? state.configuration.snapshot().get("spark.eventLog.dir") : monitoring.history?.folder;
    const live = { onReport, terminal, log: state.log };
    if (folder === undefined) return terminal || onReport ? Promise.resolve(live) : undefined;
    id ??= crypto.randomUUID();
    const script = process.argv[1]?.split(/[\\/]/).at(-1);
    const program = { id, name: set.get("spark.app.name") ?? monitoring.history?.program ?? script ?? "millrace" };
    return openStore(folder, state.log).then((store) => ({ ...live, history: { store, program } }));
  };
  return {
    action(action, run) {
      const watching = audience();
      if (!watching) return run();
      const origin = callOrigin();
      return watching.then(async (found) =>
        (await import("./action-watch.js")).watchAction(action, origin, found, run),
      );
    },
    items(last) {
      const watching = audience();
      const origin = watching && callOrigin();
      return (
        origin && watching.then(async (found) => new (await import("./item-watch.js")).ItemRecord(last, origin, found))
      );
    },
    stream: (parts) =>
      audience(monitoring.onReport)?.then(async (found) =>
        (await import("./stream-watch.js")).watchStream(parts, found),
      ),
  };
}
