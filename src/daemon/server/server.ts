import http from "node:http";
import { fileURLToPath } from "node:url";
import { type AccessRules, cookieName, refusalOf, targetOf } from "../../contracts/access.js";
import { type Address, addressText, listenOn } from "../../contracts/listening.js";
import { acceptWebSockets, keepAlive, sendOrDrop } from "../../contracts/web-sockets.js";
import { messageOf } from "../../errors/millrace-error.js";
import { assetRoutes } from "./assets.js";
import { answer, match, Reply, type Route } from "./routes.js";

const MOST_CONNECTIONS = 512;
/** The page only listens. */
const MOST_MESSAGE_BYTES = 1024;
const MOST_UNSENT_BYTES = 8 * 2 ** 20;
const PING_MS = 30_000;

const HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy":
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

/** Starts to push values to one WebSocket, and gives the function that ends that. */
export type Feed = (send: (message: unknown) => void) => () => void;

export interface ServerOptions extends Address, AccessRules {
  readonly routes: readonly Route[];
  /** By path. */
  readonly sockets?: Readonly<Record<string, Feed>>;
  /** Set if the server and its clients must not keep the process alive. */
  readonly inBackground?: boolean;
}

export interface Server {
  readonly url: string;
  close(): Promise<void>;
}

/** Serves the web page, and the routes and feeds that are given, to those whom the access rules let in. */
export async function serve(options: ServerOptions): Promise<Server> {
  const { sockets = {} } = options;
  // This file runs bundled, from dist/.
  const routes = [...options.routes, ...assetRoutes(fileURLToPath(new URL("web", import.meta.url)))];
  const server = http.createServer(async (request, response) => {
    const reply = await replyTo(request, response, routes, options).catch((error: unknown) =>
      Reply.error(500, "INTERNAL_ERROR", messageOf(error)),
    );
    const length = Buffer.byteLength(reply.body);
    response.writeHead(reply.status, { ...HEADERS, "Content-Type": reply.type, "Content-Length": length });
    response.end(reply.body);
  });
  server.maxConnections = MOST_CONNECTIONS;

  const closeSockets = acceptWebSockets(server, {
    mostMessageBytes: MOST_MESSAGE_BYTES,
    refusal: (request) =>
      refusalOf(request, options) ??
      (Object.hasOwn(sockets, targetOf(request).pathname) ? undefined : { status: 404, message: "No such feed." }),
    accept(socket, request) {
      keepAlive(socket, PING_MS);
      const send = (message: unknown): void => void sendOrDrop(socket, [JSON.stringify(message)], MOST_UNSENT_BYTES);
      socket.once("close", sockets[targetOf(request).pathname](send));
    },
  });

  const port = await listenOn(server, options, "The flag is --port.");
  // Failing to accept one client, as when file handles run out, must not end the process.
  server.on("error", () => {});
  if (options.inBackground) server.unref().on("connection", (socket) => socket.unref());
  return {
    url: `http://${addressText({ host: options.host, port })}`,
    async close() {
      server.close().closeAllConnections();
      await closeSockets();
    },
  };
}

async function replyTo(
  request: http.IncomingMessage,
  response: http.ServerResponse,
  routes: readonly Route[],
  rules: AccessRules,
): Promise<Reply> {
  const target = targetOf(request);
  const refusal = refusalOf(request, rules);
  if (refusal && !(refusal.status === 401 && routes.some((route) => route.open && match(route, target.pathname)))) {
    if (refusal.status === 401) response.setHeader("WWW-Authenticate", "Bearer");
    return Reply.error(refusal.status, refusal.code, refusal.message);
  }
  if (rules.token !== undefined && target.pathname === "/" && target.searchParams.has("token")) {
    // A cookie takes the token out of the address bar, and lets the page's own requests in.
    const value = Buffer.from(rules.token).toString("base64url");
    response.setHeader("Set-Cookie", `${cookieName(request)}=${value}; HttpOnly; SameSite=Lax`);
    response.setHeader("Location", "./");
    return new Reply(303, "text/plain", "");
  }
  return answer(routes, request.method ?? "", target);
}
