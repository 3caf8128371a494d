// LevelDB drops the end of a damaged log without a word. The marker, outside it, says how far the log had come.
// It only has to be a lower bound, so it is synced only when it is made. After that it is overwritten in one sector.
import fs from "node:fs";
import path from "node:path";
import { ordinal } from "../src/contracts/checkpoint.js";
import { ifGone, replaceFile } from "../src/contracts/disk.js";
import { MillraceError } from "../src/errors/millrace-error.js";
import { seal, unseal } from "./checksum.js";

export interface Mark {
  /** A batch that is committed, or -1. */
  readonly batchId: number;
  /** How many writes the log has had at least. */
  readonly writes: number;
}

export const NO_MARK: Mark = { batchId: -1, writes: 0 };
const FILE = "marker";
/** What the user writes in the place of a marker that is lost. */
const WAIVED = "unknown";

/** Undefined if it is missing or damaged. */
export async function readMarker(location: string): Promise<Mark | undefined> {
  const sealed = await fs.promises.readFile(path.join(location, FILE)).catch(ifGone(Buffer.alloc(0)));
  if (sealed.toString().trim() === WAIVED) return NO_MARK;
  const [, batchId, writes = 0] = /^(\d{12}|-{12})(\d{12})?$/.exec(unseal(FILE, sealed)?.toString() ?? "") ?? [];
  return batchId ? { batchId: batchId.startsWith("-") ? -1 : Number(batchId), writes: Number(writes) } : undefined;
}

export function damagedMarker(location: string): MillraceError {
  const fault = "its marker, which shows whether the log has lost its end, is missing or cannot be read";
  const advice = `Restore the checkpoint from a backup. If you know that nothing else was harmed, write the word ${WAIVED} into ${path.join(location, FILE)} and start again.`;
  return new MillraceError("CHECKPOINT_DAMAGED", `The checkpoint at ${location} is damaged: ${fault}. ${advice}`);
}

function encoded({ batchId, writes }: Mark): Buffer {
  return seal(FILE, Buffer.from((batchId < 0 ? "-".repeat(12) : ordinal(batchId)) + ordinal(writes)));
}

export function createMarker(location: string, mark: Mark): Promise<void> {
  return replaceFile(path.join(location, FILE), encoded(mark));
}

export class MarkerWriter {
  readonly #descriptor: number;
  #mark: Mark;

  constructor(location: string, mark: Mark) {
    this.#descriptor = fs.openSync(path.join(location, FILE), "r+");
    this.#mark = mark;
  }

  write(change: Partial<Mark>): void {
    this.#mark = { ...this.#mark, ...change };
    const sealed = encoded(this.#mark);
    fs.writeSync(this.#descriptor, sealed, 0, sealed.length, 0);
  }

  close(): void {
    fs.closeSync(this.#descriptor);
  }
}
