import fs from "node:fs";
import path from "node:path";
import { ordinal } from "../src/contracts/checkpoint.js";
import { seal, unseal } from "./checksum.js";

const FILE = "marker";

// LevelDB drops the end of a damaged log without a word. The marker, outside it, says how far the log had come.
// It only has to be a lower bound, so it is never synced, and one that is missing or torn counts as -1.

export function readMarker(location: string): number {
  const file = path.join(location, FILE);
  const content = fs.existsSync(file) ? unseal(FILE, fs.readFileSync(file)) : undefined;
  return content ? Number(content.toString()) : -1;
}

export class MarkerWriter {
  readonly #descriptor: number;

  constructor(location: string) {
    this.#descriptor = fs.openSync(path.join(location, FILE), fs.constants.O_WRONLY | fs.constants.O_CREAT);
  }

  write(batchId: number): void {
    const sealed = seal(FILE, Buffer.from(ordinal(batchId)));
    fs.writeSync(this.#descriptor, sealed, 0, sealed.length, 0);
  }

  close(): void {
    fs.closeSync(this.#descriptor);
  }
}
