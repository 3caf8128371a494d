import { setImmediate as nextTurn } from "node:timers/promises";
import { Observable, takeWhile } from "../../src/contracts/rx.js";
import type { SourceContext } from "../../src/contracts/source.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";
import type { Feed, Subscribable } from "../../src/plan/feed.js";
import { rowText } from "../../src/plan/value-text.js";
import type { LineLog } from "../socket/line-log.js";

/** Rows that arrive in one turn of the event loop share a block of the log, up to about this size. */
const BLOCK_BYTES = 64 * 1024;

interface Limits {
  readonly maxBytesPerTrigger: number;
  readonly maxBufferedBytes: number;
}

function isSubscribable(items: object): items is Subscribable<unknown> {
  return !(Symbol.asyncIterator in items || Symbol.iterator in items);
}

function inputFailed(cause: unknown): MillraceError {
  const origin = cause instanceof Error ? ({ kind: "call", trace: cause } as const) : undefined;
  return new MillraceError("STREAM_INPUT_FAILED", `The stream's input failed: ${messageOf(cause)}`, { cause, origin });
}

/** Brings a feed's items into the log. An iterable is pulled while the log has room; an Observable cannot be held back. */
export class Intake {
  readonly kind: "Observable" | "iterable";
  /** Resolves when all that the feed will ever give is in the log, with its fault if it had one. */
  readonly ended: Promise<MillraceError | undefined>;
  readonly #feed: Feed;
  readonly #log: LineLog;
  readonly #limits: Limits;
  readonly #context: SourceContext;
  #end: (fault: MillraceError | undefined) => void = () => {};
  #release: () => unknown = () => {};
  readonly #waiting: (() => void)[] = [];
  #closed = false;
  #lines: string[] = [];
  #lineBytes = 0;
  #uncommittedBytes = 0;
  #count = 0;

  constructor(feed: Feed, log: LineLog, limits: Limits, context: SourceContext) {
    this.#feed = feed;
    this.#log = log;
    this.#limits = limits;
    this.#context = context;
    this.ended = new Promise((resolve) => {
      this.#end = resolve;
    });
    log.onRoom = () => this.#wakeWaiting();
    const items = feed.items();
    this.kind = isSubscribable(items) ? "Observable" : "iterable";
    if (isSubscribable(items)) this.#subscribe(items);
    else this.#pull(items).catch((error: unknown) => this.#close(inputFailed(error)));
  }

  committed(bytes: number): void {
    // Rows that an earlier run logged were never counted here.
    this.#uncommittedBytes = Math.max(0, this.#uncommittedBytes - bytes);
  }

  /** Resolves when what the feed gives without waiting is in the log. Under a feed that never pauses, it waits on. */
  async catchUp(): Promise<void> {
    for (let before = -1; !this.#closed && (before !== this.#count || (this.kind === "iterable" && this.#log.full)); ) {
      before = this.#count;
      if (this.kind === "iterable") await this.#room();
      await nextTurn();
    }
    this.#flush();
    await this.#log.synced();
  }

  async seal(): Promise<void> {
    this.#close();
    await this.ended;
  }

  #subscribe(items: Subscribable<unknown>): void {
    // Only an operator can stop a producer that emits while it is being subscribed to.
    const untilClosed = new Observable((subscriber) => items.subscribe(subscriber)).pipe(
      takeWhile(() => !this.#closed),
    );
    const subscription = untilClosed.subscribe({
      next: (item: unknown) => this.#push(item),
      error: (error: unknown) => this.#close(inputFailed(error)),
      complete: () => this.#close(),
    });
    this.#release = () => subscription.unsubscribe();
  }

  #push(item: unknown): void {
    this.#take(item);
    const { maxBufferedBytes } = this.#limits;
    if (this.#uncommittedBytes + this.#lineBytes <= maxBufferedBytes) return;
    const fault = `The Observable ran more than maxBufferedBytes (${maxBufferedBytes}) ahead of the query, which has taken its first ${this.#count} items.`;
    const advice = "Slow it down, raise the limit, or give an async iterable, which is made to wait.";
    this.#close(new MillraceError("STREAM_INPUT_OVERFLOW", `${fault} ${advice}`));
  }

  async #pull(items: AsyncIterable<unknown> | Iterable<unknown>): Promise<void> {
    const iterator = Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();
    this.#release = () => iterator.return?.();
    while (!this.#closed) {
      const { done, value } = await iterator.next();
      if (done) return this.#close();
      if (this.#closed)
        this.#context.log.warn(
          `Item ${this.#count + 1} of the stream's input came after the query stopped, and is not read.`,
        );
      this.#take(value);
      if (this.#lineBytes > 0) continue;
      // A block is full. An iterator that never waits would otherwise keep the log from being written.
      await nextTurn();
      await this.#room();
    }
  }

  async #room(): Promise<void> {
    if (this.#log.full && !this.#closed) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  #wakeWaiting(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }

  #take(item: unknown): void {
    if (this.#closed) return;
    try {
      const line = `${rowText(this.#feed.toRow(item, this.#count + 1))}\n`;
      this.#count++;
      if (this.#lines.push(line) === 1) setImmediate(() => this.#flush());
      this.#lineBytes += line.length;
      if (this.#lineBytes >= Math.min(BLOCK_BYTES, this.#limits.maxBytesPerTrigger)) this.#flush();
    } catch (error) {
      this.#close(error instanceof MillraceError ? error : inputFailed(error));
    }
  }

  #flush(): void {
    if (this.#lines.length === 0) return;
    const text = Buffer.from(this.#lines.join(""));
    [this.#lines, this.#lineBytes] = [[], 0];
    this.#uncommittedBytes += text.length;
    this.#log.append(text);
  }

  #close(fault?: MillraceError): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#flush();
    this.#wakeWaiting();
    // An iterator that is waiting for its next item ends only once it has that, so nothing waits for it here.
    (async () => this.#release())().catch((error: unknown) =>
      this.#context.log.warn(`The stream's input failed while it was being closed: ${messageOf(error)}`),
    );
    void this.#log.synced().then(() => this.#end(fault));
  }
}
