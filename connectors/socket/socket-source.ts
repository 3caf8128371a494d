import net from "node:net";
import { type Address, addressText } from "../../src/contracts/listening.js";
import type { Logger } from "../../src/contracts/logger.js";
import { readOptions } from "../../src/contracts/options.js";
import type { SourceProvider } from "../../src/contracts/source.js";
import { type Admit, loggedColumns, openLoggedSource } from "./logged-source.js";
import { SOCKET_OPTIONS } from "./options.js";
import { addressIn, type Hangup, listen, redial } from "./peers.js";

/** Finds a peer that vanished without closing. */
const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelay: 30_000 };
const LONGEST_RETRY_MS = 1000;

function receive(socket: net.Socket, admit: Admit, log: Logger): void {
  const name = `${socket.remoteAddress}:${socket.remotePort}`;
  const inlet = admit({
    name,
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    finish() {
      // A paused socket holds bytes that it has taken from the kernel. Reading them emits them.
      while (socket.readableLength > 0) socket.read(socket.readableLength);
      socket.destroy();
    },
  });
  socket.on("data", inlet.push);
  // Node reports a reset that comes along with the last bytes as a clean end. Only after a reset does a write fail.
  socket.on("end", () => socket.write("", (error) => error ?? inlet.end()));
  socket.on("error", (error) => log.warn(`The connection with ${name} broke: ${error.message}.`));
  socket.on("close", inlet.close);
}

function dial(address: Address, admit: Admit, log: Logger): Promise<Hangup> {
  const advice = `Waiting for it; \`nc -lk ${address.port}\` there would do.`;
  return redial({ name: addressText(address), advice, longestRetryMs: LONGEST_RETRY_MS, log }, (events) => {
    const socket = net.connect({ ...address, autoSelectFamily: true, ...KEEP_ALIVE });
    socket.once("connect", () => {
      // Dialling a closed local port can, now and then, connect a socket to itself.
      if (socket.localPort === address.port && socket.localAddress === socket.remoteAddress)
        return void socket.destroy();
      socket.once("data", events.heard);
      receive(socket, admit, log);
      events.connected();
    });
    socket.on("error", events.failed).once("close", events.closed);
    return () => socket.destroy();
  });
}

export const socketSource: SourceProvider = {
  options: SOCKET_OPTIONS,
  async schema(read) {
    addressIn(readOptions(SOCKET_OPTIONS, read.options), "The socket source");
    return loggedColumns(read);
  },
  open(context) {
    const options = readOptions(SOCKET_OPTIONS, context.read.options);
    const address = addressIn(options, "The socket source");
    const { log } = context;
    return openLoggedSource(context, `TextSocketV2[host: ${address.host}, port: ${address.port}]`, (admit) => {
      if (!options.listen) return dial(address, admit, log);
      const server = net.createServer(KEEP_ALIVE, (socket) => receive(socket, admit, log));
      const ifInUse = "If that program is `nc -lk`, leave out listen=true to connect to it.";
      return listen(server, address, options.maxConnections, log, ifInUse);
    });
  },
};
