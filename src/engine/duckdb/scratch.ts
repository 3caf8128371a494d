import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { diskFault } from "../../contracts/disk.js";

/** A private folder for spills and working copies. It is made on first use, and goes when the process does. */
export class Scratch {
  readonly folder: string;
  #count = 0;
  readonly #remove = (): void => fs.rmSync(this.folder, { recursive: true, force: true });

  constructor(parent: string) {
    this.folder = path.resolve(parent, ownedName());
    removeOrphans(parent);
    process.once("exit", this.#remove);
  }

  /** The system may clear its temporary folder under a process that runs for months. */
  ensure(): void {
    try {
      if (!fs.existsSync(this.folder)) fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw diskFault(`create ${this.folder} (set by millrace.tempDirectory)`, error);
    }
  }

  /** A path that nothing else uses. The caller removes what it puts there. */
  newPath(extension = ""): string {
    this.ensure();
    return path.join(this.folder, `${this.#count++}${extension}`);
  }

  close(): void {
    process.off("exit", this.#remove);
    this.#remove();
  }
}

// Containers that share a temporary folder do not share process ids, but they do differ in host name.
function prefix(): string {
  return `millrace-${os.hostname().replace(/\W/g, "_")}-`;
}

/** A unique name that says which process made it. */
export function ownedName(): string {
  return `${prefix()}${process.pid}-${Math.random().toString(36).slice(2)}`;
}

/** Whether it is the `ownedName` of a process on this host that has ended. */
export function isOrphan(name: string): boolean {
  const ours = prefix();
  const owner = name.startsWith(ours) ? /^(\d+)-[a-z0-9]+$/.exec(name.slice(ours.length)) : null;
  return owner !== null && !isRunning(Number(owner[1]));
}

/** Removes the folders of processes that were killed. */
function removeOrphans(parent: string): void {
  for (const name of fs.existsSync(parent) ? fs.readdirSync(parent) : []) {
    if (isOrphan(name)) fs.rm(path.join(parent, name), { recursive: true, force: true }, () => {});
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}
