import { printable } from "../errors/controls.js";
import { redact } from "../errors/redact.js";

export const LOG_FORMATS = ["json", "text"] as const;
export type Level = "info" | "warn" | "error";

export interface Entry {
  readonly level: Level;
  /** Says what happened, for programs. docs/daemon.md lists them. */
  readonly event: string;
  readonly job?: string;
  readonly message: string;
  readonly [detail: string]: string | number | undefined;
}

export type Log = (entry: Entry) => void;

/** Writes each entry to standard error. */
export function createLog(format: (typeof LOG_FORMATS)[number]): Log {
  // The jobs matter more than a reader of the log that has gone.
  process.stderr.on("error", () => {});
  return (given) => {
    const time = new Date().toISOString();
    const entry = { time, ...given, message: redact(given.message) };
    const text = `${time} ${entry.level.padEnd(5)} ${entry.job ?? "millrace"}: ${entry.message}`;
    // What a job prints can neither drive the terminal nor pass for an entry of its own.
    process.stderr.write(`${printable(format === "json" ? JSON.stringify(entry) : text).replaceAll("\n", "\n    ")}\n`);
  };
}
