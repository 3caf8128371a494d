import { option } from "../../src/contracts/options.js";
import { PAYLOAD_OPTIONS } from "./payload.js";

export const ADDRESS_OPTIONS = {
  host: option.text("The host to connect to, or the address to listen on.", "127.0.0.1"),
  port: option.integer("The port. Required, except by a WebSocket source that has `url`.", undefined, 1, 65535),
  maxConnections: option.integer("When listening, the most clients at once.", 1024),
};

/** The socket source's, which the WebSocket source has too. */
export const SOCKET_OPTIONS = {
  ...ADDRESS_OPTIONS,
  listen: option.flag("Accepts clients instead of connecting.", false),
  includeTimestamp: option.flag("Adds the column `timestamp`, with the time at which each line was received.", false),
  maxBytesPerTrigger: option.bytes(
    "The most input in one batch. With twice this waiting, the source stops reading.",
    8 * 2 ** 20,
  ),
  maxLineBytes: option.bytes("The longest line. A longer one is skipped, logged and counted as malformed.", 2 ** 20),
  ...PAYLOAD_OPTIONS,
};
