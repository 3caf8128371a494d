import { afterAll, beforeAll } from "vitest";
import { startMariaDb, startPostgres } from "../../support/servers/databases.mjs";

/** The two servers, for the tests of one file. */
export function useDatabases() {
  const databases = {};
  beforeAll(async () => {
    const starts = { postgresql: startPostgres, mysql: startMariaDb };
    const results = await Promise.allSettled(
      Object.entries(starts).map(async ([name, start]) => (databases[name] = await start())),
    );
    for (const { reason } of results) if (reason) throw reason;
  }, 300_000);
  afterAll(() => Promise.all(Object.values(databases).map((database) => database.remove())));
  return databases;
}

export const DIALECTS = ["postgresql", "mysql"];
