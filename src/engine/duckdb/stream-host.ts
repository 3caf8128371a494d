import { MillraceError } from "../../errors/millrace-error.js";
import type { WriteStream } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import type { Settings } from "../../plan/settings.js";
import type { ValueRow } from "../../plan/value.js";
import type { RunningQuery } from "../running-query.js";
import type { SessionState } from "../session-state.js";
import type { Runtime } from "./execution.js";
import type { Watcher } from "./watcher.js";

/** What the embedded engine lends a streaming query. */
export interface StreamHost {
  readonly runtime: Runtime;
  readonly state: SessionState;
  readonly settings: Settings;
  readonly watcher: Watcher;
  collect(plan: Relation): Promise<readonly ValueRow[]>;
  pages(plan: Relation): AsyncIterable<{ readonly rows: readonly ValueRow[] }>;
}

/** The streaming layer, which stands above the engine and so is handed to it by `src/index.ts`. */
export type StreamStarter = (request: WriteStream, query: ResolvedRelation, host: StreamHost) => Promise<RunningQuery>;

/** A session's queries, from when they are asked for until they have ended. */
export class ActiveQueries {
  readonly #queries = new Map<Promise<RunningQuery>, string | undefined>();

  async start(name: string | undefined, begin: () => Promise<RunningQuery>): Promise<RunningQuery> {
    if (name !== undefined && [...this.#queries.values()].includes(name.toLowerCase())) {
      throw new MillraceError(
        "QUERY_NAME_IN_USE",
        `A query named \`${name}\` is running in this session. Stop it, or choose another name.`,
      );
    }
    const starting = begin();
    const forget = (): void => void this.#queries.delete(starting);
    this.#queries.set(starting, name?.toLowerCase());
    starting.then((query) => query.ended.then(forget), forget);
    return starting;
  }

  async stopAll(): Promise<void> {
    while (this.#queries.size > 0) {
      const stopping = [...this.#queries.keys()].map(async (starting) => {
        const query = await starting;
        query.requestStop();
        await query.ended;
      });
      await Promise.allSettled(stopping);
    }
  }
}
