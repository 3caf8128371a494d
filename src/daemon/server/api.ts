// The JSON API of docs/daemon.md. Its answers are a promise to users, and so are built here field by field.
import type { Activity } from "../../monitor/reports.js";
import { type ControlledJob, named } from "../controls.js";
import type { JobStatus, QueryStatus } from "../job-status.js";
import type { Board } from "../web/board.js";
import { Reply, type Route } from "./routes.js";

/** An order that takes longer goes on, and is answered with 202. */
const LONGEST_WAIT_MS = 10_000;
const QUERY = "/api/jobs/:job/queries/:query";

export interface Served {
  readonly board: Board;
  jobs(): readonly ControlledJob[];
  isStopping(): boolean;
}

type Parameters = Readonly<Record<string, string>>;

export function apiRoutes({ board, jobs, isStopping }: Served): Route[] {
  const statuses = (): JobStatus[] =>
    jobs()
      .map(({ status }) => status)
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  const jobOf = ({ job }: Parameters): ControlledJob => named("job", job, jobs(), ({ status }) => status.name);
  const queryOf = (given: Parameters): QueryStatus =>
    named("query", given.query, jobOf(given).status.queries, ({ name }) => name);
  const activityOf = (given: Parameters): Activity => board.activity(given.job, queryOf(given).name);
  const describe = (job: string, query: QueryStatus): object => {
    const { facts, totals, fault } = board.activity(job, query.name);
    const error = fault ? { code: fault.code, message: fault.message } : null;
    return { job, ...query, runId: facts?.runId ?? null, totals, error };
  };
  const get = (path: string, handle: Route["handle"]): Route => ({ method: "GET", path, handle });

  return [
    { method: "GET", path: "/healthz", open: true, handle: () => health(statuses(), isStopping()) },
    get("/api/jobs", statuses),
    get("/api/jobs/:job", (given) => jobOf(given).status),
    get("/api/queries", () => statuses().flatMap(({ name, queries }) => queries.map((query) => describe(name, query)))),
    get(QUERY, (given) => describe(given.job, queryOf(given))),
    get(`${QUERY}/progress`, (given) => activityOf(given).progress),
    get(`${QUERY}/results`, (given) => activityOf(given).output),
    ...(["stop", "restart"] as const).map(
      (action): Route => ({
        method: "POST",
        path: `/api/jobs/:job/${action}`,
        handle: (given) => afterOrder(jobOf(given).order(action), () => jobOf(given).status),
      }),
    ),
    ...(["stop", "start"] as const).map(
      (action): Route => ({
        method: "POST",
        path: `${QUERY}/${action}`,
        handle: (given) =>
          afterOrder(jobOf(given).orderQuery(action, queryOf(given).name), () => describe(given.job, queryOf(given))),
      }),
    ),
  ];
}

async function afterOrder(order: Promise<void>, result: () => unknown): Promise<Reply> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<number>((resolve) => {
    timer = setTimeout(resolve, LONGEST_WAIT_MS, 202);
  });
  const status = await Promise.race([order.then(() => 200), late]).finally(() => clearTimeout(timer));
  return Reply.json(result(), status);
}

/** A job in trouble leaves the status 200, or else a liveness probe would restart the healthy ones with it. */
function health(jobs: readonly JobStatus[], stopping: boolean): Reply {
  const troubled = jobs.filter(({ state }) => ["failed", "restarting", "unresponsive"].includes(state)).length;
  const status = stopping ? "stopping" : troubled > 0 ? "degraded" : "ok";
  return Reply.json({ status, jobs: jobs.length, troubled }, stopping ? 503 : 200);
}
