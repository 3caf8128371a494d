import { WebSocket } from "ws";
import { addressText } from "../../src/contracts/listening.js";
import type { Logger } from "../../src/contracts/logger.js";
import { readOptions } from "../../src/contracts/options.js";
import type { SourceProvider } from "../../src/contracts/source.js";
import { closeWebSocket, keepAlive } from "../../src/contracts/web-sockets.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type RawOptions, splitOption } from "../../src/plan/relation.js";
import { type Admit, loggedColumns, openLoggedSource } from "../socket/logged-source.js";
import { type Hangup, redial } from "../socket/peers.js";
import { CLIENT_OPTIONS, SERVER_OPTIONS, SOURCE_OPTIONS, type SourceOptions } from "./options.js";
import { checkedAddress, serveWebSockets } from "./server.js";

const OWNER = "With listen=true, the websocket source";
/** Public servers ban clients that come back too eagerly. */
const LONGEST_RETRY_MS = 30_000;
const HANDSHAKE_MS = 15_000;
const LF = Buffer.from("\n");
const NORMAL_CLOSES = [1000, 1001, 1005];

/** Refuses the options of the other way to get connections, which would silently do nothing. */
function checkedOptions(given: RawOptions): SourceOptions {
  const options = readOptions(SOURCE_OPTIONS, given);
  if (!options.listen && !options.url) {
    const message = 'The websocket source needs option("url", "wss://…") to connect to, or listen=true and a port.';
    throw new MillraceError("MISSING_OPTION", message);
  }
  const others = Object.keys(options.listen ? CLIENT_OPTIONS : SERVER_OPTIONS);
  const idle = others.find((name) => splitOption(given, name)[0] !== undefined);
  if (idle)
    throw new MillraceError("UNKNOWN_OPTION", `The option \`${idle}\` does not apply with listen=${options.listen}.`);
  if (options.listen) checkedAddress(options, OWNER);
  return options;
}

/** A message may hold a record on each line, or one JSON value that is laid out over several. */
function onOneLine(message: Buffer): Buffer {
  const firstEnd = message.indexOf(LF);
  if (firstEnd < 0 || firstEnd === message.length - 1) return message;
  const text = message.toString();
  try {
    JSON.parse(text);
    return Buffer.from(text.replace(/[\r\n]/g, " "));
  } catch {
    return message;
  }
}

function receive(socket: WebSocket, name: string, options: SourceOptions, admit: Admit, log: Logger): void {
  const { heartbeatIntervalMs, heartbeatMessage, maxMessageBytes } = options;
  const inlet = admit({
    name,
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    finish() {
      socket.resume();
      return closeWebSocket(socket);
    },
  });
  socket.on("message", (given: Buffer) => {
    const message = options.payload === "json" ? onOneLine(given) : given;
    inlet.push(message.at(-1) === LF[0] ? message : Buffer.concat([message, LF]));
  });
  socket.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH")
      inlet.skip(
        `A message from ${name} is larger than maxMessageBytes (${maxMessageBytes}). Its connection is closed.`,
      );
    else log.warn(`The connection with ${name} broke: ${error.message}.`);
  });
  socket.once("close", inlet.close);

  keepAlive(socket, heartbeatIntervalMs, () =>
    log.warn(`${name} did not answer within heartbeatIntervalMs (${heartbeatIntervalMs}). Its connection is closed.`),
  );
  if (heartbeatMessage !== undefined) {
    const timer = setInterval(() => socket.send(heartbeatMessage), heartbeatIntervalMs);
    socket.once("close", () => clearInterval(timer));
  }
  for (const message of options.openingMessages) socket.send(message);
}

function dial(url: URL, options: SourceOptions, admit: Admit, log: Logger): Promise<Hangup> {
  const name = url.origin;
  return redial({ name, advice: "Waiting for it.", longestRetryMs: LONGEST_RETRY_MS, log }, (events) => {
    const { headers, protocols, maxMessageBytes: maxPayload } = options;
    const socket = new WebSocket(url, protocols, { headers, maxPayload, handshakeTimeout: HANDSHAKE_MS });
    socket.once("open", () => {
      const openedAt = performance.now();
      receive(socket, name, options, admit, log);
      events.connected();
      socket.prependOnceListener("close", (code: number) => {
        // A server that refuses the opening messages says so and hangs up, so only time shows that all is well.
        if (performance.now() - openedAt > HANDSHAKE_MS) events.heard();
        if (!NORMAL_CLOSES.includes(code)) log.warn(`The connection with ${name} ended with code ${code}.`);
      });
    });
    socket.on("error", events.failed).once("close", events.closed);
    return () => socket.terminate();
  });
}

export const webSocketSource: SourceProvider = {
  options: SOURCE_OPTIONS,
  async schema(read) {
    checkedOptions(read.options);
    return loggedColumns(read);
  },
  open(context) {
    const options = checkedOptions(context.read.options);
    const { log } = context;
    const { url } = options;
    // The rest of a URL is left out, since a key may stand anywhere in it.
    if (url) return openLoggedSource(context, `WebSocket[${url.origin}]`, (admit) => dial(url, options, admit, log));
    const address = checkedAddress(options, OWNER);
    return openLoggedSource(context, `WebSocket[listening on ${addressText(address)}]`, (admit) =>
      serveWebSockets({ ...options, ...address }, options.maxMessageBytes, log, (socket, name) =>
        receive(socket, name, options, admit, log),
      ),
    );
  },
};
