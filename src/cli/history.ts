import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const HISTORY_SIZE = 1000;

export function historyFile(command: "sql" | "shell"): string {
  return path.join(os.homedir(), `.millrace_${command}_history`);
}

/** The SQL shell's earlier statements, newest first. A shell works on without a file that it cannot read or write. */
export class History {
  readonly entries: string[];
  readonly #file = historyFile("sql");

  constructor() {
    const lines = this.#tolerate(() => fs.readFileSync(this.#file, "utf8").split("\n").filter(Boolean)) ?? [];
    const kept = lines.slice(-HISTORY_SIZE);
    if (lines.length > 2 * HISTORY_SIZE) this.#tolerate(() => fs.writeFileSync(this.#file, `${kept.join("\n")}\n`));
    this.entries = kept.reverse();
  }

  /** Appending lets several shells share the file. */
  add(line: string): void {
    if (line === this.entries[0]) return;
    this.entries.unshift(line);
    this.#tolerate(() => fs.appendFileSync(this.#file, `${line}\n`, { mode: 0o600 }));
  }

  #tolerate<R>(work: () => R): R | undefined {
    try {
      return work();
    } catch {
      return undefined;
    }
  }
}
