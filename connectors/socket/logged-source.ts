// What the socket and WebSocket sources share: their columns, their log, and holding senders back.
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "../../src/contracts/logger.js";
import { readOptions } from "../../src/contracts/options.js";
import type { Slice, Source, SourceContext } from "../../src/contracts/source.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import { type Field, field, T } from "../../src/plan/data-type.js";
import type { ReadRequest } from "../../src/plan/relation.js";
import { LineFramer } from "./line-framer.js";
import { type BlockRange, LineLog } from "./line-log.js";
import { SOCKET_OPTIONS } from "./options.js";
import { PayloadParser, payloadColumns } from "./payload.js";
import type { Hangup } from "./peers.js";

/** Nothing says that a sender is done, so catching up means waiting for a pause this long, a few times at most. */
const QUIET_MS = 15;
const MOST_WAITS = 20;
const TIMESTAMP = field("timestamp", T.timestamp);

/** A connection, as its source handles it. */
export interface Peer {
  readonly name: string;
  pause(): void;
  resume(): void;
  /** Ends the connection, after handing over what has been read from it. */
  finish(): void | Promise<void>;
}

/** Takes one connection's bytes. */
export interface Inlet {
  push(bytes: Buffer): void;
  /** The sender has finished a message or the stream, so a last line with no line end counts. */
  end(): void;
  /** Logs and counts a record that is left out. */
  skip(why: string): void;
  close(): void;
}

export type Admit = (peer: Peer) => Inlet;

export function loggedColumns(read: ReadRequest): readonly Field[] {
  if (read.paths.length > 0) throw unsupported(`a path on the ${read.format} source`, "Its address is in its options.");
  const columns = payloadColumns(read);
  if (!readOptions(SOCKET_OPTIONS, read.options).includeTimestamp) return columns;
  if (!columns.some(({ name }) => name.toLowerCase() === TIMESTAMP.name)) return [...columns, TIMESTAMP];
  const message =
    "includeTimestamp adds the column `timestamp`, which the schema has already. Leave out one of the two.";
  throw new MillraceError("COLUMN_ALREADY_EXISTS", message);
}

/** `connect` starts to get connections. It is not called for a query that takes only what is logged already. */
export async function openLoggedSource(
  context: SourceContext,
  description: string,
  connect: (admit: Admit) => Promise<Hangup>,
): Promise<Source<BlockRange>> {
  const options = readOptions(SOCKET_OPTIONS, context.read.options);
  const others = options.includeTimestamp ? [TIMESTAMP] : [];
  // By now the read's schema is all of its columns.
  const { schema = [] } = context.read;
  const parser = PayloadParser.of(context.read, schema.slice(0, schema.length - others.length), description);
  const lines = await LineLog.open(context, options);
  const intake = new Intake(lines, options.maxLineBytes, context.log);
  let hangUp = context.live ? await connect((peer) => intake.admit(peer)) : undefined;

  const catchUp = async (): Promise<void> => {
    for (let waits = 0, before = -1; hangUp && before !== intake.events && waits < MOST_WAITS; waits++) {
      before = intake.events;
      await sleep(QUIET_MS);
    }
    await lines.synced();
  };
  const parsed = <S extends Pick<Slice, "data"> | undefined>(slice: S): S => {
    if (!parser || slice?.data.kind !== "lines") return slice;
    const columns = [field("value", T.string), ...others];
    return {
      ...slice,
      data: { ...slice.data, records: { columns, scan: (rows, tools) => parser.scan(rows, others.length, tools) } },
    };
  };

  return {
    description,
    logsInput: true,
    hasPending: () => lines.hasPending(),
    plan: async () => lines.plan(),
    read: async (range) => parsed(lines.read(range)),
    preview: () => parsed(lines.preview()),
    catchUp,
    async seal() {
      await catchUp();
      hangUp?.();
      hangUp = undefined;
      await intake.finish();
      await lines.synced();
    },
  };
}

/** Leads the lines of all the connections into the log. */
class Intake {
  /** Grows whenever something arrives. */
  events = 0;
  readonly #lines: LineLog;
  readonly #mostLineBytes: number;
  readonly #log: Logger;
  readonly #peers = new Set<Peer>();
  readonly #heldBack = new Set<Peer>();
  #finishing = false;

  constructor(lines: LineLog, mostLineBytes: number, log: Logger) {
    this.#lines = lines;
    this.#mostLineBytes = mostLineBytes;
    this.#log = log;
    lines.onRoom = () => {
      for (const peer of this.#heldBack) peer.resume();
      this.#heldBack.clear();
    };
  }

  admit(peer: Peer): Inlet {
    const skip = (why: string): void => {
      this.#log.warn(why);
      this.#lines.append(Buffer.alloc(0), 1);
    };
    const framer = new LineFramer(this.#mostLineBytes, {
      lines: (text) => this.#lines.append(text),
      tooLong: (start) =>
        skip(
          `A line from ${peer.name} is longer than maxLineBytes (${this.#mostLineBytes}) and is skipped. It starts ${JSON.stringify(start)}.`,
        ),
    });
    const close = (): void => {
      this.#heldBack.delete(peer);
      const { unfinished } = framer;
      if (!this.#peers.delete(peer) || !unfinished) return;
      const why = `The connection with ${peer.name} ended inside a line, which is left out: ${JSON.stringify(unfinished.slice(0, 200))}.`;
      // Once the source is sealed, its log may be closed.
      if (this.#finishing) this.#log.warn(why);
      else skip(why);
    };
    this.events++;
    this.#peers.add(peer);
    return {
      push: (bytes) => {
        this.events++;
        framer.push(bytes);
        if (!this.#lines.full || this.#finishing) return;
        this.#heldBack.add(peer);
        peer.pause();
      },
      end: () => framer.end(),
      skip,
      close,
    };
  }

  async finish(): Promise<void> {
    if (this.#finishing) return;
    this.#finishing = true;
    for (const { name } of this.#heldBack)
      this.#log.warn(
        `The query stops while ${name} is held back. What it has sent beyond the logged lines is not read.`,
      );
    await Promise.all([...this.#peers].map((peer) => peer.finish()));
  }
}
