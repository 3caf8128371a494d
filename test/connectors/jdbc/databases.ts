import { afterAll, beforeAll, vi } from "vitest";
import { mysql } from "../../../connectors/jdbc/mysql.js";
import { postgresql } from "../../../connectors/jdbc/postgresql.js";
import { startMariaDb, startPostgres } from "../../support/servers/databases.mjs";

/** The two servers, for the tests of one file. */
export function useDatabases(settings) {
  const databases = {};
  beforeAll(async () => {
    const starts = { postgresql: startPostgres, mysql: startMariaDb };
    const results = await Promise.allSettled(
      Object.entries(starts).map(async ([name, start]) => (databases[name] = await start(settings))),
    );
    for (const { reason } of results) if (reason) throw reason;
  }, 300_000);
  afterAll(() => Promise.all(Object.values(databases).map((database) => database.remove())));
  return databases;
}

export const DIALECTS = ["postgresql", "mysql"];

/** The queries that reads send from now on. */
export function watchQueries(dialect) {
  const queries = [];
  const target = { postgresql, mysql }[dialect];
  const { connect } = target;
  const spy = vi.spyOn(target, "connect").mockImplementation(async (address) => {
    const link = await connect(address);
    const copy = link.copy.bind(link);
    return Object.assign(link, {
      copy: (query, ...rest) =>
        queries.push(query.replace(/\s+/g, " ").replace(/["`]/g, "").trim()) && copy(query, ...rest),
    });
  });
  return { queries, stop: () => spy.mockRestore() };
}
