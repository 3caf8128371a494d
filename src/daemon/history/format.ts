// The stored form of history: a folder with one JSON file for each run. docs/ui.md describes it.
import fs from "node:fs";
import os from "node:os";
import type { Run } from "../../monitor/reports.js";

export const HISTORY_FORMAT = 1;

/** The process that wrote a run. `birth` tells it from a later one with the same id, where the system can. */
export interface Author {
  readonly host: string;
  readonly pid: number;
  readonly birth: string | null;
}

export interface StoredRun {
  readonly format: number;
  readonly author: Author;
  readonly run: Run;
}

/** A run's file, or the draft of one. Nothing else in the folder is ever read or removed. */
export const RUN_FILE = /^(batch|streaming)-([0-9a-f-]{36})\.json(\.draft)?$/;

export function fileNameOf({ kind, id }: Pick<Run, "kind" | "id">): string {
  return `${kind}-${id}.json`;
}

function birthOf(pid: number): string | null {
  try {
    const fields = fs
      .readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    const boot = fs.readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
    return fields[0] === "Z" ? "ended" : `${boot} ${fields[19]}`;
  } catch {
    return null;
  }
}

export function thisAuthor(): Author {
  return { host: os.hostname(), pid: process.pid, birth: birthOf(process.pid) };
}

/** A process of another host cannot be seen, so it counts as alive for this long after it last wrote. */
const TRUSTED_MS = 60_000;

export function isAlive({ host, pid, birth }: Author, writtenAt: number): boolean {
  if (host !== os.hostname()) return Date.now() - writtenAt < TRUSTED_MS;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPERM") return false;
  }
  return birth === null || (birthOf(pid) ?? birth) === birth;
}

type Shape = "string" | "number" | readonly [Shape] | { readonly [key: string]: Shape };

/** What the page cannot do without. */
const SHAPE: Shape = {
  author: { host: "string", pid: "number" },
  run: {
    id: "string",
    kind: "string",
    name: "string",
    outcome: "string",
    program: { id: "string", name: "string" },
    startedAt: "number",
    durationMs: "number",
    plan: [{ role: "string", name: "string", detail: "string", inputs: ["number"] }],
    phases: [{ name: "string", ms: "number" }],
    points: [{ start: "number", end: "number", batches: "number", inputRows: "number", busyMs: "number" }],
  },
};

function fits(value: unknown, shape: Shape): boolean {
  if (typeof shape === "string") return typeof value === shape;
  if (Array.isArray(shape)) return Array.isArray(value) && value.every((item) => fits(item, shape[0]));
  return Object.entries(shape).every(([key, part]) => fits(Object(value)[key], part));
}

/** Gives the reason if the text cannot be used. */
export function parseStoredRun(text: string): StoredRun | string {
  try {
    const stored: StoredRun = JSON.parse(text);
    if (stored.format > HISTORY_FORMAT) return `it has format ${stored.format}, from a later Millrace`;
    return stored.format === HISTORY_FORMAT && fits(stored, SHAPE) ? stored : "it is damaged";
  } catch {
    return "it is damaged";
  }
}
