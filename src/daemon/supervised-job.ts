import path from "node:path";
import { MillraceError, messageOf } from "../errors/millrace-error.js";
import { type ControlledJob, type JobAction, named } from "./controls.js";
import { fault, isLasting, retryDelay, STEADY_MS } from "./faults.js";
import type { Checked, QueryAction, QueryNews, Version } from "./job-messages.js";
import { JobProcess, type Limits } from "./job-process.js";
import type { Fault, JobState, JobStatus, QueryStatus } from "./job-status.js";
import type { Level, Log } from "./log.js";
import { NO_STOPS, StateFolder, type Stops } from "./state-folder.js";
import type { Board } from "./web/board.js";

export interface Surroundings {
  readonly state: StateFolder;
  readonly limits: Limits;
  readonly board: Board;
  readonly log: Log;
}

/** One file of the folder, kept running. It has at most one process at a time. */
export class SupervisedJob implements ControlledJob {
  status: JobStatus;
  readonly #file: string;
  readonly #around: Surroundings;
  #stops: Stops;
  /** The last text that passed its check. A restart uses this, whatever the file holds by then. */
  #version: Version | undefined;
  #process: JobProcess | undefined;
  /** Resolves once the end of the process has been dealt with. */
  #settled: Promise<void> = Promise.resolve();
  /** Set while the process is being stopped on purpose. */
  #replacing = false;
  #presence: "kept" | "removed" | "closed" = "kept";
  #failuresInRow = 0;
  #retry: NodeJS.Timeout | undefined;

  constructor(file: string, stops: Stops, around: Surroundings) {
    this.#file = file;
    this.#stops = stops;
    this.#around = around;
    const queries = stops.queries.map(([name, id]): QueryStatus => ({ name, id, state: "stopped" }));
    this.status = { name: path.basename(file), state: "starting", since: Date.now(), restarts: 0, queries };
  }

  /** Takes the file as it is now. */
  offer(checked: Checked): void {
    if (this.#presence === "closed") return;
    const wasRemoved = this.#presence === "removed";
    this.#presence = "kept";
    if ("fault" in checked) {
      const { code, message } = checked.fault;
      const outcome = this.#version ? "The edit is refused, and the earlier version stays" : "The job cannot start";
      this.#log("error", "job.refused", `${outcome}. ${message}`, { code });
      this.#update({ editError: checked.fault, ...(this.#version ? {} : { state: "failed" }) });
      return;
    }
    const changed = checked.version.digest !== this.#version?.digest;
    if (changed && this.#version) this.#log("info", "job.changed", "The job has changed.");
    const touchedToRetry = this.status.state === "failed" && !this.status.editError;
    this.#version = checked.version;
    this.#update({ editError: undefined, ...(changed ? { error: undefined } : {}) });
    if (changed || wasRemoved || touchedToRetry) void this.#replace();
  }

  async order(action: JobAction): Promise<void> {
    if (action === "restart" && !this.#version)
      throw new MillraceError("JOB_NOT_RUNNABLE", `${this.status.name} has no version that can run. Mend the file.`);
    await this.#saveStops({ ...this.#stops, job: action === "stop" });
    await this.#replace();
  }

  async orderQuery(action: QueryAction, query: string): Promise<void> {
    const { id, state } = named("query", query, this.status.queries, ({ name }) => name);
    const others = this.#stops.queries.filter(([name]) => name !== query);
    await this.#saveStops({ ...this.#stops, queries: action === "stop" ? [...others, [query, id]] : others });
    if (this.#process && !this.#replacing) {
      await this.#process.order(action, query);
      // Only its program can start again a query that has ended.
      if (action === "stop" || state === "running" || state === "stopped") return;
    }
    if (action === "start") return this.order("restart");
    this.#update({
      queries: this.status.queries.map((one) => (one.name === query ? { ...one, state: "stopped" } : one)),
    });
  }

  /** Stops the job for its file's removal. It gives false if the file came back meanwhile. */
  async remove(): Promise<boolean> {
    this.#log("info", "job.removed", "The job's file is gone. Its checkpoints are kept.");
    this.#presence = "removed";
    this.#version = undefined;
    await Promise.allSettled([this.#saveStops(NO_STOPS), this.#replace()]);
    return this.#presence === "removed";
  }

  close(): Promise<void> {
    this.#presence = "closed";
    return this.#replace();
  }

  async #saveStops(stops: Stops): Promise<void> {
    await this.#around.state.saveStops(this.status.name, stops);
    this.#stops = stops;
  }

  /** Ends the process if there is one, and then starts whatever should run by that time. */
  #replace(): Promise<void> {
    clearTimeout(this.#retry);
    this.#failuresInRow = 0;
    if (this.#process) {
      this.#replacing = true;
      this.#update({ state: "stopping" });
      this.#process.stop();
      return this.#settled;
    }
    this.#startIfWanted();
    return Promise.resolve();
  }

  #startIfWanted(): void {
    try {
      if (this.#presence === "kept" && this.#version && !this.#stops.job) this.#start(this.#version);
      else this.#update({ state: "stopped" });
    } catch (error) {
      // A machine that is out of memory can refuse a new process outright.
      this.#afterProcess(fault("JOB_CRASHED", `The job's process could not start: ${messageOf(error)}.`), 0);
    }
  }

  #start({ entry, sources }: Version): void {
    const { state, limits } = this.#around;
    const briefing = {
      file: this.#file,
      entry,
      sources,
      checkpoints: state.checkpointsOf(this.status.name),
      history: StateFolder.historyIn(state.path),
      memoryLimit: limits.memoryBytes,
      stopped: this.#stops.queries,
    };
    const startedAt = performance.now();
    const started: JobProcess = new JobProcess(briefing, limits, {
      news: (news) => this.#hear(news),
      changed: () => this.#noteHealth(started),
      output: (stream, text, level) => this.#log(level, "job.output", text, { stream }),
    });
    this.#process = started;
    this.#settled = started.ended.then((failure) => this.#afterProcess(failure, performance.now() - startedAt));
    this.#log("info", "job.started", "The job has started.", { pid: started.pid });
    this.#update({ state: "starting", pid: started.pid });
  }

  #noteHealth({ state, usage }: JobProcess): void {
    if (state === "unresponsive") this.#log("warn", "job.unresponsive", "The job's code has not yielded for a while.");
    this.#update({ ...usage, state: this.#replacing ? "stopping" : state });
  }

  #hear(news: QueryNews): void {
    if (news.kind === "report") {
      this.#around.board.report(this.status.name, news.query, news.report);
      return;
    }
    const queries = news.queries.map((query): QueryStatus => {
      const ending = query.state === "finished" && this.#process?.isStopping;
      const held = this.#stops.queries.some(([name]) => name === query.name);
      return ending ? { ...query, state: held ? "stopped" : "interrupted" } : query;
    });
    for (const { name, state } of queries) {
      if (state !== this.status.queries.find((before) => before.name === name)?.state)
        this.#log("info", `query.${state}`, `The query ${name} is ${state}.`, { query: name });
    }
    this.#update({ queries });
  }

  #afterProcess(failure: Fault | undefined, lastedMs: number): void {
    const replacing = this.#replacing;
    this.#process = undefined;
    this.#replacing = false;
    const queries = this.status.queries.map(
      (query): QueryStatus => (query.state === "running" ? { ...query, state: "interrupted" } : query),
    );
    this.status = { ...this.status, queries, pid: undefined, memoryBytes: undefined, cpuSeconds: undefined };
    if (replacing) {
      this.#log(failure ? "warn" : "info", "job.stopped", failure?.message ?? "The job has stopped.", {
        code: failure?.code,
      });
      this.#startIfWanted();
    } else if (!failure) {
      this.#log("info", "job.finished", "The job has finished.");
      this.#update({ state: "finished", queries: queries.filter(({ state }) => state !== "interrupted") });
    } else if (isLasting(failure)) {
      const message = `Trying again would not mend this, so the job stays down until it is edited or restarted. ${failure.message}`;
      this.#log("error", "job.failed", message, { code: failure.code });
      this.#update({ state: "failed", error: failure });
    } else {
      this.#failuresInRow = lastedMs >= STEADY_MS ? 1 : this.#failuresInRow + 1;
      this.#retryLater(failure, retryDelay(this.#failuresInRow));
    }
  }

  #retryLater(error: Fault, delayMs: number): void {
    const message = `The job has failed, and starts again in ${delayMs / 1000} s. ${error.message}`;
    this.#log("error", "job.restarting", message, { code: error.code, delayMs });
    this.#update({ state: "restarting", error, retryAt: Date.now() + delayMs });
    this.#retry = setTimeout(() => {
      this.status = { ...this.status, restarts: this.status.restarts + 1 };
      this.#startIfWanted();
    }, delayMs);
  }

  #update(change: Partial<JobStatus>): void {
    const state: JobState = change.state ?? this.status.state;
    const entered = state === this.status.state ? {} : { since: Date.now(), retryAt: undefined };
    this.status = { ...this.status, ...entered, ...change };
    this.#around.board.setJob(this.status);
  }

  #log(level: Level, event: string, message: string, details: Record<string, string | number | undefined> = {}): void {
    this.#around.log({ level, event, job: this.status.name, message, ...details });
  }
}
