import type { WebSocket } from "ws";
import { addressText } from "../../src/contracts/listening.js";
import { readOptions } from "../../src/contracts/options.js";
import type { SinkProvider } from "../../src/contracts/sink.js";
import { keepAlive, sendOrDrop } from "../../src/contracts/web-sockets.js";
import { jsonPlan } from "../../src/plan/json-plan.js";
import type { ValueRow } from "../../src/plan/value.js";
import { SINK_OPTIONS } from "./options.js";
import { checkedAddress, serveWebSockets } from "./server.js";

const OWNER = "The websocket sink";
/** Subscribers only listen. */
const MOST_MESSAGE_BYTES = 4096;

/** `rows` have one column, of JSON text. Buffers are shared by all the subscribers, where strings would be copied. */
function messagesOf(head: object, rows: readonly ValueRow[], mostRows: number): Buffer[] {
  const count = Math.max(1, Math.ceil(rows.length / mostRows));
  return Array.from({ length: count }, (_, index) => {
    const part = rows.slice(index * mostRows, (index + 1) * mostRows).map(([text]) => text);
    return Buffer.from(
      `${JSON.stringify({ ...head, last: index === count - 1 }).slice(0, -1)},"rows":[${part.join(",")}]}`,
    );
  });
}

/** Pushes each batch, once it is committed, to whoever is connected. The query never waits for a subscriber. */
export const webSocketSink: SinkProvider = {
  options: SINK_OPTIONS,
  check: ({ options }) => void checkedAddress(readOptions(SINK_OPTIONS, options), OWNER),
  async open({ request, queryId, collect, log }) {
    const options = readOptions(SINK_OPTIONS, request.options);
    const { maxBufferedBytes } = options;
    const address = checkedAddress(options, OWNER);
    const isComplete = request.outputMode === "complete";
    const subscribers = new Map<WebSocket, string>();
    let prepared: readonly Buffer[] = [];
    /** In complete mode, the last batch is the whole result, so a new subscriber starts with it. */
    let current: readonly Buffer[] = [];

    const push = (socket: WebSocket, messages: readonly Buffer[]): void => {
      if (messages.length === 0 || sendOrDrop(socket, messages, maxBufferedBytes)) return;
      log.warn(
        `The subscriber ${subscribers.get(socket)} is more than maxBufferedBytes (${maxBufferedBytes}) behind, and is dropped.`,
      );
      subscribers.delete(socket);
    };
    const close = await serveWebSockets({ ...options, ...address }, MOST_MESSAGE_BYTES, log, (socket, name) => {
      subscribers.set(socket, name);
      socket.once("close", () => subscribers.delete(socket));
      keepAlive(socket, options.heartbeatIntervalMs);
      push(socket, current);
    });

    return {
      description: `WebSocketSink[${addressText(address)}]`,
      async write(batch) {
        const held = await batch.hold();
        const rows = isComplete || subscribers.size > 0 ? await collect(jsonPlan(held)) : [];
        const head = { queryId, batchId: batch.id };
        prepared = isComplete || rows.length > 0 ? messagesOf(head, rows, options.maxRowsPerMessage) : [];
        return null;
      },
      async publish() {
        for (const socket of subscribers.keys()) push(socket, prepared);
        if (isComplete) current = prepared;
        prepared = [];
      },
      close,
    };
  },
};
