// The two ways to get connections: dialling one peer again and again, or listening for many.
import { once } from "node:events";
import net from "node:net";
import type { Logger } from "../../src/contracts/logger.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Stops getting connections. Those already handed over are the caller's to end. */
export type Hangup = () => void;

const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 1000;
const FIRST_ATTEMPT_WAIT_MS = 1000;
/** Finds a peer that vanished without closing. */
const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelay: 30_000 };

/** Resolves after the first attempt, whether or not the peer is there. */
export async function dial(
  { host, port }: Address,
  log: Logger,
  accept: (socket: net.Socket) => void,
): Promise<Hangup> {
  let delay = FIRST_RETRY_MS;
  let timer: NodeJS.Timeout | undefined;
  let dialling: net.Socket | undefined;
  let stopped = false;
  let waiting = false;

  const attempt = (settled: () => void): void => {
    const socket = net.connect({ host, port, autoSelectFamily: true, ...KEEP_ALIVE });
    dialling = socket;
    socket.once("connect", () => {
      // Dialling a closed local port can, now and then, connect a socket to itself.
      if (socket.localPort === port && socket.localAddress === socket.remoteAddress) return void socket.destroy();
      if (waiting) log.warn(`Connected to ${host}:${port}.`);
      [dialling, waiting] = [undefined, false];
      socket.once("data", () => (delay = FIRST_RETRY_MS));
      accept(socket);
      settled();
    });
    socket.on("error", (error: NodeJS.ErrnoException) => {
      if (dialling !== socket || waiting) return;
      log.warn(
        `Cannot reach ${host}:${port} (${error.code ?? error.message}). Waiting for it; \`nc -lk ${port}\` there would do.`,
      );
      waiting = true;
    });
    socket.once("close", () => {
      settled();
      if (!stopped) timer = setTimeout(attempt, delay, () => {});
      delay = Math.min(2 * delay, LONGEST_RETRY_MS);
    });
  };

  await new Promise<void>((resolve) => {
    setTimeout(resolve, FIRST_ATTEMPT_WAIT_MS).unref();
    attempt(resolve);
  });
  return () => {
    stopped = true;
    clearTimeout(timer);
    dialling?.destroy();
  };
}

export async function listen(
  { host, port }: Address,
  most: number,
  log: Logger,
  accept: (socket: net.Socket) => void,
): Promise<Hangup> {
  const server = net.createServer(KEEP_ALIVE, accept);
  server.maxConnections = most;
  try {
    // "localhost" may resolve to ::1 first, where a client that dials 127.0.0.1 would find nothing.
    await once(server.listen(port, host === "localhost" ? "127.0.0.1" : host), "listening");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") {
      throw new MillraceError(
        "CANNOT_LISTEN",
        `Cannot listen on ${host}:${port}: ${messageOf(error)}. Check the host and the port.`,
        { cause: error },
      );
    }
    const advice =
      "Stop the program that has it or choose another port. If that program is `nc -lk`, leave out listen=true to connect to it.";
    throw new MillraceError("PORT_IN_USE", `Port ${port} on ${host} is in use. ${advice}`, { cause: error });
  }
  server.on("error", (error) => log.warn(`A client could not connect to ${host}:${port}: ${error.message}.`));
  server.on("drop", () =>
    log.warn(`A client was turned away from ${host}:${port}, which has maxConnections (${most}) already.`),
  );
  return () => server.close();
}
