// Who may use a server of ours: the daemon's, and those of the WebSocket source and sink.
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import net from "node:net";
import { MillraceError } from "../errors/millrace-error.js";

const SHORTEST_TOKEN = 16;

export interface AccessRules {
  readonly host: string;
  readonly token?: string;
  /** Web pages from these origins may connect, besides the server's own. */
  readonly origins?: readonly string[];
}

export interface Refusal {
  readonly status: 401 | 403;
  readonly code: string;
  readonly message: string;
}

function isLoopback(host: string): boolean {
  const name = host.toLowerCase().replace(/^\[(.*)\]$/, "$1");
  return name === "localhost" || name === "::1" || (net.isIPv4(name) && name.startsWith("127."));
}

/** `howToGive` finishes the sentence that asks for a token. */
export function checkAccessRules({ host, token }: AccessRules, howToGive: string): void {
  if (token === undefined && !isLoopback(host))
    throw new MillraceError("TOKEN_REQUIRED", `Other machines can reach ${host}, so it needs a token. ${howToGive}`);
  if (token !== undefined && (token.length < SHORTEST_TOKEN || !/^[\x21-\x7e]+$/.test(token))) {
    const message = `A token has at least ${SHORTEST_TOKEN} ASCII characters and no spaces. \`openssl rand -hex 24\` makes one.`;
    throw new MillraceError("INVALID_TOKEN", message);
  }
}

/** The path and query that were asked for. A target that is no path gives one that no route has. */
export function targetOf({ url = "" }: IncomingMessage): URL {
  return new URL(`http://server${url.startsWith("/") ? url : "/*"}`);
}

/** Browsers share cookies between the ports of a host, so each port has a name of its own. */
export function cookieName({ socket }: IncomingMessage): string {
  return `millrace-${socket.localPort}`;
}

/** Why the request must be turned away, if it must. */
export function refusalOf(request: IncomingMessage, { token, origins = [] }: AccessRules): Refusal | undefined {
  const { host = "", origin } = request.headers;
  // A web page can point a name of its own at this machine. With a token, that gains it nothing.
  if (token === undefined && !isLoopback(/^(\[[^\]]*\]|[^:]*)(?::\d+)?$/.exec(host)?.[1] ?? "")) {
    const message = "With no token, the server answers only to localhost, 127.0.0.1 and [::1].";
    return { status: 403, code: "HOST_NOT_ALLOWED", message };
  }
  const allowed = [`http://${host}`, `https://${host}`, ...origins].map((known) => known.toLowerCase());
  if (origin !== undefined && !allowed.includes(origin.toLowerCase()))
    return { status: 403, code: "ORIGIN_NOT_ALLOWED", message: "A page from another origin cannot use this server." };
  if (token === undefined || tokensIn(request).some((given) => timingSafeEqual(digest(given), digest(token))))
    return undefined;
  const message = "Send the token in an `Authorization: Bearer` header, or as the query parameter `token`.";
  return { status: 401, code: "UNAUTHORIZED", message };
}

function tokensIn(request: IncomingMessage): string[] {
  const { authorization = "", cookie = "" } = request.headers;
  const inCookie = new RegExp(`(?:^|; *)${cookieName(request)}=([\\w-]+)`).exec(cookie)?.[1];
  return [
    /^Bearer +(\S+)$/i.exec(authorization)?.[1],
    // A query string turns + into a space, which no token has.
    targetOf(request).searchParams.get("token")?.replaceAll(" ", "+"),
    inCookie && Buffer.from(inCookie, "base64url").toString(),
  ].filter((given) => given !== undefined);
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
