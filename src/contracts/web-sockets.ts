// What every WebSocket of ours needs and `ws` leaves to its user. Load this file only when one is wanted.
import http from "node:http";
import { type WebSocket, WebSocketServer } from "ws";
import type { Refusal } from "./access.js";

/** How long a peer has to answer a close before it is cut off. */
const CLOSE_WAIT_MS = 1000;
const GOING_AWAY = 1001;

export interface Reception {
  readonly mostMessageBytes: number;
  refusal(request: http.IncomingMessage): Refusal | { readonly status: number; readonly message: string } | undefined;
  accept(socket: WebSocket, request: http.IncomingMessage): void;
}

/** Takes the server's upgrades. It gives a function that closes the WebSockets, which closing the server does not. */
export function acceptWebSockets(server: http.Server, reception: Reception): () => Promise<void> {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: reception.mostMessageBytes });
  server.on("upgrade", (request, stream, head) => {
    stream.on("error", () => stream.destroy());
    const refusal = reception.refusal(request);
    if (refusal) {
      const { status, message } = refusal;
      const headers = `Connection: close\r\nContent-Type: text/plain\r\nContent-Length: ${Buffer.byteLength(message)}`;
      stream.end(`HTTP/1.1 ${status} ${http.STATUS_CODES[status]}\r\n${headers}\r\n\r\n${message}`, () =>
        stream.destroy(),
      );
      return;
    }
    sockets.handleUpgrade(request, stream, head, (socket) => {
      // With no listener, a message that is too large would end the process. The socket closes by itself.
      socket.on("error", () => {});
      reception.accept(socket, request);
    });
  });
  return async () => {
    sockets.close();
    await Promise.all([...sockets.clients].map(closeWebSocket));
  };
}

/** Messages that were sent before the peer heard of the close still arrive until this resolves. */
export async function closeWebSocket(socket: WebSocket): Promise<void> {
  if (socket.readyState === socket.CLOSED) return;
  const cutOff = setTimeout(() => socket.terminate(), CLOSE_WAIT_MS);
  await new Promise((resolve) => socket.once("close", resolve).close(GOING_AWAY));
  clearTimeout(cutOff);
}

/** Pings at each interval, and cuts off a peer from which nothing has come since the ping before. */
export function keepAlive(socket: WebSocket, intervalMs: number, onSilent?: () => void): void {
  let heard = true;
  const hear = (): void => {
    heard = true;
  };
  const timer = setInterval(() => {
    if (!heard && !socket.isPaused) {
      onSilent?.();
      socket.terminate();
      return;
    }
    // While we are not reading, silence says nothing.
    heard = socket.isPaused;
    socket.ping();
  }, intervalMs).unref();
  socket.on("pong", hear).on("ping", hear).on("message", hear);
  socket.once("close", () => clearInterval(timer));
}

/** Sends, unless more than `mostWaiting` bytes are unsent already: then it cuts the peer off and gives false. */
export function sendOrDrop(socket: WebSocket, texts: readonly (string | Buffer)[], mostWaiting: number): boolean {
  const keepsUp = socket.bufferedAmount <= mostWaiting;
  if (keepsUp) for (const text of texts) socket.send(text, { binary: false });
  else socket.terminate();
  return keepsUp;
}
