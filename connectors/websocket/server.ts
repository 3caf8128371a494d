import http from "node:http";
import type { WebSocket } from "ws";
import { checkAccessRules, refusalOf } from "../../src/contracts/access.js";
import type { Address } from "../../src/contracts/listening.js";
import type { Logger } from "../../src/contracts/logger.js";
import { acceptWebSockets } from "../../src/contracts/web-sockets.js";
import { addressIn, listen } from "../socket/peers.js";
import type { ServerOptions } from "./options.js";

/** `owner` starts the sentence that asks for a port. */
export function checkedAddress(options: ServerOptions, owner: string): Address {
  checkAccessRules(options, "Give the option `token`.");
  return addressIn(options, owner);
}

/** Listens on any path. It gives a function that ends the server and its connections. */
export async function serveWebSockets(
  options: ServerOptions & Address,
  mostMessageBytes: number,
  log: Logger,
  accept: (socket: WebSocket, name: string) => void,
): Promise<() => Promise<void>> {
  const server = http.createServer((_, response) => {
    response.writeHead(426, { Upgrade: "websocket", Connection: "close" }).end("This is a WebSocket server.\n");
  });
  const closeSockets = acceptWebSockets(server, {
    mostMessageBytes,
    refusal: (request) => refusalOf(request, { ...options, origins: options.allowedOrigins }),
    accept: (socket, request) => accept(socket, `${request.socket.remoteAddress}:${request.socket.remotePort}`),
  });
  const hangUp = await listen(server, options, options.maxConnections, log);
  return () => {
    hangUp();
    server.closeAllConnections();
    return closeSockets();
  };
}
