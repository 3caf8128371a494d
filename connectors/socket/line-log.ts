import { type Change, jsonChange, ordinal, readJson } from "../../src/contracts/checkpoint.js";
import type { Preview, Slice, SourceContext } from "../../src/contracts/source.js";

/** The blocks numbered from `from` up to `to`. */
export interface BlockRange {
  readonly from: number;
  readonly to: number;
}

/** What is committed: the number of the next block, and how many lines came before it. */
interface Position {
  readonly block: number;
  readonly lines: number;
}

/** Lines that arrived together. Stored as the time in milliseconds (6 bytes), `skipped` (4 bytes) and the text. */
interface Block {
  readonly time: number;
  /** How many lines were too long to keep. */
  readonly skipped: number;
  readonly text: Buffer;
}

const HEADER_BYTES = 10;
/** About what a waiting block costs in memory beyond its text, so that a flood of tiny ones is bounded too. */
const BLOCK_OVERHEAD = 64;
const MOST_MERGED_BYTES = 2 ** 14;
const keyOf = (block: number): string => `block/${ordinal(block)}`;
const sizeOf = ({ text }: Block): number => text.length + BLOCK_OVERHEAD;

function encode({ time, skipped, text }: Block): Buffer {
  const bytes = Buffer.allocUnsafe(HEADER_BYTES + text.length);
  bytes.writeUIntBE(time, 0, 6);
  bytes.writeUInt32BE(skipped, 6);
  text.copy(bytes, HEADER_BYTES);
  return bytes;
}

function decode(stored: Uint8Array): Block {
  const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.length);
  return { time: bytes.readUIntBE(0, 6), skipped: bytes.readUInt32BE(6), text: bytes.subarray(HEADER_BYTES) };
}

/** Joins small neighbours of the same millisecond, since a flood of short messages would otherwise cost a key each. */
function merged(blocks: readonly Block[]): Block[] {
  const groups: { readonly time: number; skipped: number; bytes: number; readonly texts: Buffer[] }[] = [];
  for (const { time, skipped, text } of blocks) {
    const last = groups.at(-1);
    if (last?.time === time && last.bytes + text.length <= MOST_MERGED_BYTES) {
      last.skipped += skipped;
      last.bytes += text.length;
      last.texts.push(text);
    } else groups.push({ time, skipped, bytes: text.length, texts: [text] });
  }
  return groups.map(({ time, skipped, texts }) => ({
    time,
    skipped,
    text: texts.length > 1 ? Buffer.concat(texts) : texts[0],
  }));
}

function countLines(bytes: Buffer): number {
  // Searching a string is several times faster than searching a buffer, which is a native call for each line.
  const text = bytes.toString("latin1");
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

export interface LogOptions {
  readonly maxBytesPerTrigger: number;
  readonly includeTimestamp: boolean;
}

/** Makes input that cannot be asked for again replayable: lines are synced to the checkpoint before a batch sees them. */
export class LineLog {
  /** Called when a commit has made room. */
  onRoom = (): void => {};
  readonly #context: SourceContext;
  readonly #options: LogOptions;
  #position: Position;
  /** As in Spark, a new query starts with an empty batch, which shows that it is running. */
  #started: boolean;
  /** Synced and not yet committed, from `position.block` on. */
  #logged: Block[];
  #unsynced: Block[] = [];
  #waitingBytes: number;
  /** Where the running batch ends. */
  #readTo = 0;
  #syncing: Promise<void> | undefined;

  private constructor(context: SourceContext, options: LogOptions, position: Position | undefined, logged: Block[]) {
    this.#context = context;
    this.#options = options;
    this.#position = position ?? { block: 0, lines: 0 };
    this.#started = position !== undefined;
    this.#logged = logged;
    this.#waitingBytes = logged.reduce((total, block) => total + sizeOf(block), 0);
  }

  static async open(context: SourceContext, options: LogOptions): Promise<LineLog> {
    const position = await readJson<Position>(context.store, "position");
    const logged: Block[] = [];
    for await (const [, stored] of context.store.entries("block/")) logged.push(decode(stored));
    return new LineLog(context, options, position, logged);
  }

  /** Whether the sender should be made to wait. */
  get full(): boolean {
    return this.#waitingBytes >= 2 * this.#options.maxBytesPerTrigger;
  }

  hasPending(): boolean {
    return !this.#started || this.#logged.length > 0;
  }

  /** `text` is whole lines, each ended by LF. */
  append(text: Buffer, skipped = 0): void {
    const block = { time: Date.now(), skipped, text };
    this.#unsynced.push(block);
    this.#waitingBytes += sizeOf(block);
    this.#syncing ??= this.#sync().catch(this.#context.fail);
  }

  /** Resolves when all that was appended is synced. */
  async synced(): Promise<void> {
    await this.#syncing;
  }

  plan(): BlockRange | undefined {
    if (!this.#started) return { from: 0, to: 0 };
    const range = this.#rangeFrom(this.#position.block);
    return range.from === range.to ? undefined : range;
  }

  read(range: BlockRange): Slice {
    this.#readTo = range.to;
    return this.#sliceOf(range);
  }

  /** Only a full batch is sure not to grow. */
  preview(): Preview | undefined {
    const range = this.#rangeFrom(this.#readTo);
    const isFull = range.to < this.#position.block + this.#logged.length;
    return isFull ? this.#sliceOf(range) : undefined;
  }

  #rangeFrom(from: number): BlockRange {
    const waiting = this.#logged.slice(from - this.#position.block);
    let count = 0;
    for (let bytes = 0; count < waiting.length; count++) {
      bytes += sizeOf(waiting[count]);
      if (count > 0 && bytes > this.#options.maxBytesPerTrigger) break;
    }
    return { from, to: from + count };
  }

  #sliceOf({ from, to }: BlockRange): Slice & Preview {
    const taken = this.#logged.slice(from - this.#position.block, to - this.#position.block);
    const total = (measure: (block: Block) => number): number => taken.reduce((sum, block) => sum + measure(block), 0);
    const lines = total(({ text }) => countLines(text));
    const position = { block: to, lines: this.#position.lines + lines };
    const blocks = taken.map(({ text, time }) => ({
      text,
      others: this.#options.includeTimestamp ? [BigInt(time) * 1000n] : [],
    }));
    return {
      data: { kind: "lines", blocks, lines, bytes: total(({ text }) => text.length) },
      lost: [],
      malformedRows: total(({ skipped }) => skipped),
      endOffset: position.lines - 1,
      progress: [jsonChange("position", position), ...taken.map((_, index) => ({ key: keyOf(from + index) }))],
      unchanged: async () => true,
      fingerprint: () => `${from} ${to}`,
      committed: () => {
        this.#position = position;
        this.#started = true;
        this.#logged = this.#logged.slice(taken.length);
        this.#waitingBytes -= total(sizeOf);
        if (!this.full) this.onRoom();
      },
    };
  }

  /** What arrives during one write shares the next. */
  async #sync(): Promise<void> {
    while (this.#unsynced.length > 0) {
      const waiting = this.#unsynced.splice(0);
      const blocks = merged(waiting);
      this.#waitingBytes -= (waiting.length - blocks.length) * BLOCK_OVERHEAD;
      const first = this.#position.block + this.#logged.length;
      await this.#context.store.write(
        blocks.map((block, index): Change => ({ key: keyOf(first + index), value: encode(block) })),
      );
      this.#logged = this.#logged.concat(blocks);
      this.#context.wake();
    }
    this.#syncing = undefined;
  }
}
