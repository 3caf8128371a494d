import { type ChildProcess, fork } from "node:child_process";
import path from "node:path";
import type { Readable } from "node:stream";
import { fault } from "./faults.js";
import {
  type Briefing,
  type FromJob,
  HEARTBEAT_MS,
  LIFELINE_FD,
  type QueryAction,
  type QueryNews,
} from "./job-messages.js";
import { readOutput } from "./job-output.js";
import type { Fault } from "./job-status.js";
import type { Level } from "./log.js";

const UNRESPONSIVE_AFTER_BEATS = 3;
/** A process that the job started in a group of its own may hold the pipes open for ever. */
const LAST_OUTPUT_MS = 1000;
/** The rest is for DuckDB, buffers and the runtime. */
const HEAP_SHARE = 0.75;

export interface Limits {
  readonly memoryBytes: number;
  readonly hangSeconds: number;
  readonly stopSeconds: number;
}

export interface ProcessEvents {
  news(news: QueryNews): void;
  /** One of the public fields has changed. */
  changed(): void;
  output(stream: "stdout" | "stderr", text: string, level: Level): void;
}

/** The environment of the daemon's children, which have no use for its token. */
export function childEnvironment(): NodeJS.ProcessEnv {
  return { ...process.env, MILLRACE_TOKEN: undefined };
}

/** One run of a job, in a process of its own. */
export class JobProcess {
  /** Resolves once the process is gone, with what went wrong if anything did. */
  readonly ended: Promise<Fault | undefined>;
  state: "starting" | "running" | "unresponsive" = "starting";
  usage: { readonly memoryBytes?: number; readonly cpuSeconds?: number } = {};
  readonly #child: ChildProcess;
  readonly #limits: Limits;
  readonly #events: ProcessEvents;
  readonly #orders = new Map<number, () => void>();
  readonly #pulse = setInterval(() => this.#checkPulse(), HEARTBEAT_MS);
  #nextOrder = 0;
  /** Counted, not timed, so that a machine that slept does not look like a job that hung. */
  #missedBeats = 0;
  #fault: Fault | undefined;
  #signalled = false;
  #deadline: NodeJS.Timeout | undefined;
  #gone = false;

  constructor(briefing: Briefing, limits: Limits, events: ProcessEvents) {
    this.#limits = limits;
    this.#events = events;
    // The file is an argument only so that `ps` tells the jobs apart. This file runs bundled, from dist/.
    this.#child = fork(new URL("daemon-job.js", import.meta.url), [briefing.file], {
      cwd: path.dirname(briefing.file),
      env: childEnvironment(),
      execArgv: [`--max-old-space-size=${Math.ceil((HEAP_SHARE * limits.memoryBytes) / 2 ** 20)}`],
      stdio: ["ignore", "pipe", "pipe", "ipc", "pipe"],
      // In a group of its own, it does not hear the terminal's Ctrl-C, and what it starts can be ended with it.
      detached: process.platform !== "win32",
    });
    this.ended = this.#end();
    if (this.#child.pid === undefined) return;
    for (const name of ["stdout", "stderr"] as const)
      readOutput(this.#child[name] as Readable, (text, level) => events.output(name, text, level));
    (this.#child.stdio[LIFELINE_FD] as Readable).on("error", () => {}).on("data", () => this.#outOfMemory());
    this.#child.on("message", (message) => this.#receive(message as FromJob | null));
    this.#child.send(briefing, () => {});
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get isStopping(): boolean {
    return this.#deadline !== undefined || this.#signalled;
  }

  /** Resolves when the job has carried it out, or has ended. */
  order(action: QueryAction, query: string): Promise<unknown> {
    const id = this.#nextOrder++;
    return new Promise<void>((resolve) => {
      this.#orders.set(id, resolve);
      this.#child.send({ id, action, query }, (error) => error && resolve());
    }).finally(() => this.#orders.delete(id));
  }

  /** Lets the job finish its batches, for as long as the limit allows. */
  stop(): void {
    if (this.#deadline || this.#gone) return;
    const { stopSeconds } = this.#limits;
    const late = `The job did not stop within ${stopSeconds} s and was killed. Its last batch will run again. See --stop-timeout.`;
    this.#deadline = setTimeout(() => this.kill(fault("JOB_STOP_TIMEOUT", late)), 1000 * stopSeconds);
    this.#child.kill("SIGTERM");
  }

  kill(reason?: Fault): void {
    this.#fault ??= reason;
    if (this.#gone || this.pid === undefined) return;
    try {
      process.kill(-this.pid, "SIGKILL");
    } catch {
      // The group is empty, or the system has no groups.
      this.#child.kill("SIGKILL");
    }
  }

  /** A job's own code can send messages too, which are of no known kind. */
  #receive(message: FromJob | null): void {
    switch (message?.kind) {
      case "queries":
      case "report":
        this.#events.news(message);
        break;
      case "heartbeat":
        this.#missedBeats = 0;
        this.usage = { memoryBytes: message.memoryBytes, cpuSeconds: message.cpuSeconds };
        this.state = "running";
        this.#events.changed();
        break;
      case "done":
        this.#orders.get(message.id)?.();
        break;
      case "signalled":
        this.#signalled = true;
        break;
      case "failed":
        this.#fault ??= message.fault;
        this.stop();
        break;
    }
  }

  #checkPulse(): void {
    const { hangSeconds } = this.#limits;
    // The first beat that is counted may be on its way.
    const silentBeats = this.#missedBeats++;
    if (silentBeats * HEARTBEAT_MS >= 1000 * hangSeconds) {
      const message = `The job's code has not yielded for ${hangSeconds} s, as in an endless loop, so it was killed. See --hang-timeout.`;
      this.kill(fault("JOB_UNRESPONSIVE", message));
    } else if (silentBeats === UNRESPONSIVE_AFTER_BEATS) {
      this.state = "unresponsive";
      this.#events.changed();
    }
  }

  #outOfMemory(): void {
    const megabytes = Math.round(this.#limits.memoryBytes / 2 ** 20);
    this.#fault = fault("JOB_OUT_OF_MEMORY", `The job used more than its ${megabytes} MB. See --job-memory.`);
  }

  async #end(): Promise<Fault | undefined> {
    const child = this.#child;
    const closed = new Promise((resolve) => child.once("close", resolve));
    const ending = await new Promise<string | undefined>((resolve) => {
      child.once("exit", (code, signal) =>
        resolve(signal ? `was ended by ${signal}` : code ? `exited with ${code}` : undefined),
      );
      child.on("error", (error) => child.pid ?? resolve(`could not start: ${error.message}`));
    });
    // Whatever the job started goes with it.
    this.kill();
    this.#gone = true;
    const asked = this.#deadline !== undefined;
    clearInterval(this.#pulse);
    clearTimeout(this.#deadline);
    await Promise.race([closed, new Promise((resolve) => setTimeout(resolve, LAST_OUTPUT_MS).unref())]);
    child.removeAllListeners("message");
    for (const stream of child.stdio ?? []) stream?.destroy();
    for (const done of this.#orders.values()) done();
    if (this.#fault || asked) return this.#fault;
    const how = ending ?? (this.#signalled ? "was stopped by a signal that did not come from the daemon" : undefined);
    return how === undefined ? undefined : fault("JOB_CRASHED", `The job's process ${how}.`);
  }
}
