// `millrace run --ui`: the daemon's site, for the one job of this process.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { AccessRules } from "../contracts/access.js";
import type { Address } from "../contracts/listening.js";
import { type ControlledJob, named } from "../daemon/controls.js";
import { manageSessions } from "../daemon/job/manage-sessions.js";
import { ManagedQueries } from "../daemon/job/managed-queries.js";
import type { QueryAction, QueryNews } from "../daemon/job-messages.js";
import type { JobStatus } from "../daemon/job-status.js";
import { serveJobs } from "../daemon/server/serve-jobs.js";
import { Board } from "../daemon/web/board.js";
import { MillraceError } from "../errors/millrace-error.js";
import { monitoring } from "../monitor/monitoring.js";

/** As in Spark, a second program takes the next port. */
const MOST_PORTS_TRIED = 16;
/** Their output ends with the process, and so may their checkpoints, which let a stopped query go on where it was. */
const PASSING_SINKS = ["console", "foreach", "foreachbatch", "memory", "noop", "websocket"];

class LocalJob implements ControlledJob {
  status: JobStatus;
  readonly queries: ManagedQueries;
  readonly #board: Board;

  constructor(name: string, checkpoints: string, board: Board) {
    let count = 0;
    this.#board = board;
    this.status = { name, state: "running", since: Date.now(), pid: process.pid, restarts: 0, queries: [] };
    this.queries = new ManagedQueries({
      nameOf(request, isActive) {
        count++;
        return request.name && !isActive(request.name) ? request.name : `query-${count}`;
      },
      checkpointOf: (_, { format }) =>
        PASSING_SINKS.includes(format.toLowerCase()) ? path.join(checkpoints, String(count)) : undefined,
      tell: (news) => this.#hear(news),
    });
    board.setJob(this.status);
  }

  async order(): Promise<void> {
    throw new MillraceError("DAEMON_REQUIRED", "Only `millrace daemon` stops and restarts whole jobs.");
  }

  async orderQuery(action: QueryAction, query: string): Promise<void> {
    const { state } = named("query", query, this.status.queries, ({ name }) => name);
    if (state === "running" || state === "stopped") await this.queries.order(action, query);
    else if (action === "start")
      throw new MillraceError("DAEMON_REQUIRED", `The query \`${query}\` has ended. Run its job again.`);
  }

  #hear(news: QueryNews): void {
    if (news.kind === "report") this.#board.report(this.status.name, news.query, news.report);
    else {
      this.status = { ...this.status, queries: news.queries };
      this.#board.setJob(this.status);
    }
  }
}

/** The page lasts as long as the job. With `mayMove`, a port that is taken is no error. */
export async function showPage(file: string, address: Address & AccessRules, mayMove: boolean): Promise<void> {
  const temporary = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-ui-"));
  process.once("exit", () => fs.rmSync(temporary, { recursive: true, force: true }));
  const name = path.basename(file);
  monitoring.history ??= { folder: path.join(temporary, "history"), program: name };
  const board = new Board("run", file);
  const job = new LocalJob(name, temporary, board);
  manageSessions(job.queries);

  const served = { board, jobs: () => [job], history: monitoring.history.folder, isStopping: () => false };
  for (let tried = 0; ; tried++) {
    try {
      const { url } = await serveJobs({ ...address, port: address.port + tried, inBackground: true }, served);
      process.stderr.write(`The page is at ${url}\n`);
      return;
    } catch (error) {
      const taken = error instanceof MillraceError && error.code === "PORT_IN_USE";
      if (!taken || !mayMove || tried === MOST_PORTS_TRIED) throw error;
    }
  }
}
