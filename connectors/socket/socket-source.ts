import type net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { readOptions } from "../../src/contracts/options.js";
import type { Source, SourceContext, SourceProvider } from "../../src/contracts/source.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import { field, T } from "../../src/plan/data-type.js";
import { LineFramer } from "./line-framer.js";
import { type BlockRange, LineLog } from "./line-log.js";
import { SOCKET_OPTIONS } from "./options.js";
import { dial, type Hangup, listen } from "./peers.js";

/** Nothing says that a sender is done, so catching up means waiting for a pause this long, a few times at most. */
const QUIET_MS = 15;
const MOST_WAITS = 20;

async function open(context: SourceContext): Promise<Source<BlockRange>> {
  const options = readOptions(SOCKET_OPTIONS, context.read.options);
  const address = { host: options.host, port: options.port as number };
  const { log } = context;
  const lines = await LineLog.open(context, options);
  const sockets = new Set<net.Socket>();
  let events = 0;
  lines.onRoom = () => {
    for (const socket of sockets) socket.resume();
  };

  const accept = (socket: net.Socket): void => {
    const peer = `${socket.remoteAddress}:${socket.remotePort}`;
    const framer = new LineFramer(options.maxLineBytes, {
      lines: (text) => lines.append(text),
      tooLong: (start) => {
        log.warn(
          `A line from ${peer} is longer than maxLineBytes (${options.maxLineBytes}) and is skipped. It starts ${JSON.stringify(start)}.`,
        );
        lines.append(Buffer.alloc(0), 1);
      },
    });
    events++;
    sockets.add(socket);
    socket.on("data", (bytes: Buffer) => {
      events++;
      framer.push(bytes);
      if (lines.full) socket.pause();
    });
    socket.on("end", () => framer.end());
    socket.on("error", (error) => log.warn(`The connection with ${peer} broke: ${error.message}.`));
    socket.on("close", () => {
      sockets.delete(socket);
      const { unfinished } = framer;
      if (unfinished)
        log.warn(
          `The connection with ${peer} ended inside a line, which is left out: ${JSON.stringify(unfinished.slice(0, 200))}.`,
        );
    });
  };

  let hangUp: Hangup | undefined;
  if (context.live)
    hangUp = await (options.listen ? listen(address, options.maxConnections, log, accept) : dial(address, log, accept));

  const catchUp = async (): Promise<void> => {
    for (let waits = 0, before = -1; hangUp && before !== events && waits < MOST_WAITS; waits++) {
      before = events;
      await sleep(QUIET_MS);
    }
    await lines.synced();
  };

  return {
    description: `TextSocketV2[host: ${address.host}, port: ${address.port}]`,
    logsInput: true,
    hasPending: () => lines.hasPending(),
    plan: async () => lines.plan(),
    read: async (range) => lines.read(range),
    catchUp,
    async seal() {
      await catchUp();
      hangUp?.();
      hangUp = undefined;
      for (const socket of sockets) {
        if (socket.isPaused())
          log.warn(
            `The query stops while ${socket.remoteAddress}:${socket.remotePort} is held back. What it has sent beyond the logged lines is not read.`,
          );
        // A paused socket holds bytes that it has taken from the kernel. Reading them emits them.
        while (socket.readableLength > 0) socket.read(socket.readableLength);
        socket.destroy();
      }
      await lines.synced();
    },
  };
}

export const socketSource: SourceProvider = {
  options: SOCKET_OPTIONS,
  async schema(read) {
    const { port, includeTimestamp } = readOptions(SOCKET_OPTIONS, read.options);
    if (port === undefined)
      throw new MillraceError("MISSING_OPTION", 'The socket source needs a port, as in option("port", 9999).');
    if (read.schema)
      throw unsupported(
        "a schema on the socket source",
        "Its column is `value`: parse that with split, from_csv or from_json.",
      );
    if (read.paths.length > 0) throw unsupported("a path on the socket source", "Give the options `host` and `port`.");
    return [field("value", T.string), ...(includeTimestamp ? [field("timestamp", T.timestamp)] : [])];
  },
  open,
};
