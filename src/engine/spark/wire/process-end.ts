// Spark goes on with a client's work after the client has gone, and a streaming query would run for good. So a process
// that ends with work on a cluster, by a signal, an uncaught error or `process.exit`, first ends its sessions there.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Address } from "./address.js";
import type { Message } from "./messages.js";

export interface BusySession {
  readonly address: Address;
  readonly identity: Message;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const busy = new Set<BusySession>();

/** The result takes the request back. */
export function releaseIfProcessEnds(session: BusySession): () => void {
  if (busy.size === 0) {
    process.on("exit", release);
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  }
  busy.add(session);
  return () => {
    if (busy.delete(session) && busy.size === 0) stopListening();
  };
}

function stopListening(): void {
  process.off("exit", release);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

/** A program that has its own listener decides for itself whether the signal ends it. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  release();
  process.kill(process.pid, signal);
}

/** Nothing can be awaited at exit, so another process makes the call. It is told on its input, where no token shows. */
function release(): void {
  const sessions = new Map([...busy].map((session) => [session.identity, session]));
  busy.clear();
  stopListening();
  spawnSync(process.execPath, [fileURLToPath(new URL("./release-sessions.js", import.meta.url))], {
    input: JSON.stringify([...sessions.values()]),
    stdio: ["pipe", "ignore", "ignore"],
  });
}
