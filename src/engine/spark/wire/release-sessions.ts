// The program that `process-end.ts` runs.
import { json } from "node:stream/consumers";
import { Channel } from "./channel.js";
import { BRIEF_CALL_MS } from "./client.js";
import type { BusySession } from "./process-end.js";

const sessions = (await json(process.stdin)) as BusySession[];
await Promise.allSettled(
  sessions.map(({ address, identity }) =>
    new Channel(address).call("ReleaseSession", identity, AbortSignal.timeout(BRIEF_CALL_MS)),
  ),
);
