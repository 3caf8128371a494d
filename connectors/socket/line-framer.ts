import { isUtf8 } from "node:buffer";

const LF = 0x0a;
const CR = 0x0d;

export interface FramerEvents {
  /** Whole lines of valid UTF-8, each ended by LF. */
  lines(text: Buffer): void;
  tooLong(start: string): void;
}

/** Cuts one connection's bytes at line ends (LF, CRLF or CR), so that no character or line is ever split. */
export class LineFramer {
  readonly #mostBytes: number;
  readonly #events: FramerEvents;
  #partial: Buffer[] = [];
  #partialBytes = 0;
  #skipping = false;
  #afterCr = false;

  constructor(mostBytes: number, events: FramerEvents) {
    this.#mostBytes = mostBytes;
    this.#events = events;
  }

  /** The start of a line whose end has not come. */
  get unfinished(): string {
    return Buffer.concat(this.#partial).toString();
  }

  push(received: Buffer): void {
    // In pieces no longer than the limit, only a line that began earlier can pass it.
    for (let start = 0; start < received.length; start += this.#mostBytes)
      this.#frame(received.subarray(start, start + this.#mostBytes));
  }

  /** The peer has finished, so a last line with no line end counts. */
  end(): void {
    if (this.#partialBytes > 0) this.#frame(Buffer.of(LF));
  }

  #frame(piece: Buffer): void {
    const bytes = this.#afterCr && piece[0] === LF ? piece.subarray(1) : piece;
    this.#afterCr = piece.at(-1) === CR;
    const [firstLf, firstCr] = [bytes.indexOf(LF), bytes.indexOf(CR)];
    const first = firstLf < 0 || firstCr < 0 ? Math.max(firstLf, firstCr) : Math.min(firstLf, firstCr);
    this.#extend(first < 0 ? bytes : bytes.subarray(0, first));
    if (first < 0) return;

    const end = Math.max(bytes.lastIndexOf(LF), firstCr < 0 ? -1 : bytes.lastIndexOf(CR)) + 1;
    const raw = Buffer.concat([...this.#partial, bytes.subarray(first, end)]);
    const text = (firstCr < 0 && isUtf8(raw) ? raw : Buffer.from(raw.toString().replace(/\r\n?/g, "\n"))).subarray(
      this.#skipping ? 1 : 0,
    );
    this.#partial = [];
    this.#partialBytes = 0;
    this.#skipping = false;
    this.#extend(bytes.subarray(end));
    if (text.length > 0) this.#events.lines(text);
  }

  #extend(bytes: Buffer): void {
    if (this.#skipping || bytes.length === 0) return;
    this.#partial.push(Buffer.from(bytes));
    this.#partialBytes += bytes.length;
    if (this.#partialBytes <= this.#mostBytes) return;
    this.#events.tooLong(Buffer.concat(this.#partial, Math.min(60, this.#partialBytes)).toString());
    this.#partial = [];
    this.#partialBytes = 0;
    this.#skipping = true;
  }
}
