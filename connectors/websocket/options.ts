import { validateHeaderName, validateHeaderValue } from "node:http";
import { type Option, type OptionValues, option } from "../../src/contracts/options.js";
import { ADDRESS_OPTIONS, SOCKET_OPTIONS } from "../socket/options.js";

/** `read` may throw, or give undefined, for text that is not valid. */
function parsed<V, F>(
  description: string,
  expects: string,
  fallback: F,
  read: (text: string) => V | undefined,
): Option<V | F> {
  const parse = (text: string): V | undefined => {
    try {
      return read(text);
    } catch {
      return undefined;
    }
  };
  return { description, expects, fallback, parse };
}

function listOf(text: string): string[] {
  return [...new Set(text.split(",").map((item) => item.trim()))];
}

function headersOf(text: string): Record<string, string> | undefined {
  if (!text.trimStart().startsWith("{")) return undefined;
  const headers: Record<string, string> = JSON.parse(text);
  for (const [name, value] of Object.entries(headers)) {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  }
  return Object.values(headers).every((value) => typeof value === "string") ? headers : undefined;
}

/** Each element of a JSON array is a message, and any other text is one. */
function messagesOf(text: string): string[] {
  if (!text.trimStart().startsWith("[")) return [text];
  return (JSON.parse(text) as unknown[]).map((item) => (typeof item === "string" ? item : JSON.stringify(item)));
}

const HEARTBEAT_OPTIONS = {
  heartbeatIntervalMs: option.integer(
    "The time between pings. A peer that misses one is cut off.",
    30_000,
    10,
    2 ** 31 - 1,
  ),
};

export const SERVER_OPTIONS = {
  ...ADDRESS_OPTIONS,
  token: option.text(
    "What a client must send, as `Authorization: Bearer TOKEN` or `?token=TOKEN`. Any address but loopback needs one.",
    undefined,
  ),
  allowedOrigins: parsed(
    "The web pages that may connect.",
    "origins such as https://example.org, with commas between",
    [],
    (text) => {
      const origins = listOf(text).map((item) => new URL(item).origin);
      return origins.includes("null") ? undefined : origins;
    },
  ),
};

export const CLIENT_OPTIONS = {
  url: parsed(
    "The server to connect to. For a private authority, set `NODE_EXTRA_CA_CERTS`.",
    "a ws: or wss: URL with no #",
    undefined,
    (text) => (/^wss?:\/\/[^#]+$/i.test(text) ? new URL(text) : undefined),
  ),
  headers: parsed("Headers for the handshake.", 'a JSON object of strings, such as {"X-Client": "a"}', {}, headersOf),
  protocols: parsed("The subprotocols to offer.", "names with commas between", [], (text) =>
    listOf(text).every((name) => /^[\w!#$%&'*+.^`|~-]+$/.test(name)) ? listOf(text) : undefined,
  ),
};

export const SOURCE_OPTIONS = {
  ...SOCKET_OPTIONS,
  ...SERVER_OPTIONS,
  ...CLIENT_OPTIONS,
  ...HEARTBEAT_OPTIONS,
  openingMessages: parsed("Sent on each new connection.", "one message, or a JSON array of them", [], messagesOf),
  heartbeatMessage: option.text("Sent with each ping, for a server that wants a message.", undefined),
  maxMessageBytes: option.bytes(
    "The largest message. A larger one is counted as malformed, and ends its connection.",
    2 ** 24,
  ),
};

export const SINK_OPTIONS = {
  ...SERVER_OPTIONS,
  ...HEARTBEAT_OPTIONS,
  maxBufferedBytes: option.bytes("A subscriber with more than this unsent when a batch is due is dropped.", 2 ** 24),
  maxRowsPerMessage: option.integer(
    "A batch with more rows takes several messages, of which only the final one has `last` true.",
    10_000,
  ),
};

export type SourceOptions = OptionValues<typeof SOURCE_OPTIONS>;
export type ServerOptions = OptionValues<typeof SERVER_OPTIONS>;
