import { type OptionValues, option } from "../../src/contracts/options.js";

export const SOCKET_OPTIONS = {
  host: option.text("The host to connect to, or the address to listen on.", "127.0.0.1"),
  port: option.integer("The port.", undefined, 1, 65535),
  listen: option.flag("Accepts clients instead of connecting.", false),
  includeTimestamp: option.flag("Adds the column `timestamp`, with the time at which each line was received.", false),
  maxBytesPerTrigger: option.bytes(
    "The most input in one batch. With twice this waiting, the source stops reading.",
    8 * 2 ** 20,
  ),
  maxLineBytes: option.bytes("The longest line. A longer one is skipped, logged and counted as malformed.", 2 ** 20),
  maxConnections: option.integer("With `listen`, the most clients at once.", 1024),
};

export type SocketOptions = OptionValues<typeof SOCKET_OPTIONS>;
