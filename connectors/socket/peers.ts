// The two ways to get connections: dialling one peer again and again, or listening for many.
import type net from "node:net";
import { type Address, addressText, listenOn } from "../../src/contracts/listening.js";
import type { Logger } from "../../src/contracts/logger.js";
import { MillraceError } from "../../src/errors/millrace-error.js";

/** Stops getting connections. Those already handed over are the caller's to end. */
export type Hangup = () => void;

const FIRST_RETRY_MS = 50;
const FIRST_ATTEMPT_WAIT_MS = 1000;
const BETWEEN_DROP_WARNINGS_MS = 10_000;

export interface Remote {
  readonly name: string;
  /** Follows the warning that it cannot be reached. */
  readonly advice: string;
  readonly longestRetryMs: number;
  readonly log: Logger;
}

/** What becomes of one attempt. `closed` comes last, whatever came before. */
export interface AttemptEvents {
  connected(): void;
  /** The peer has sent something, so it does more than accept and hang up. */
  heard(): void;
  failed(error: NodeJS.ErrnoException): void;
  closed(): void;
}

/** `owner` starts the sentence that asks for a port. */
export function addressIn({ host, port }: { readonly host: string; readonly port?: number }, owner: string): Address {
  if (port !== undefined) return { host, port };
  throw new MillraceError("MISSING_OPTION", `${owner} needs a port, as in option("port", 9999).`);
}

/** Resolves after the first attempt, whether or not the peer is there. `attempt` gives a way to abandon itself. */
export async function redial(remote: Remote, attempt: (events: AttemptEvents) => () => void): Promise<Hangup> {
  const { name, log } = remote;
  let delay = FIRST_RETRY_MS;
  let timer: NodeJS.Timeout | undefined;
  let abandon: (() => void) | undefined;
  let stopped = false;
  /** Why the peer could not be reached, as last logged. */
  let obstacle: string | undefined;

  const next = (settled: () => void): void => {
    abandon = attempt({
      connected() {
        if (obstacle) log.warn(`Connected to ${name}.`);
        [abandon, obstacle] = [undefined, undefined];
        settled();
      },
      heard: () => (delay = FIRST_RETRY_MS),
      failed({ code, message }) {
        if (stopped || !abandon || obstacle === (code ?? message)) return;
        obstacle = code ?? message;
        log.warn(`Cannot reach ${name} (${obstacle}). ${remote.advice}`);
      },
      closed() {
        settled();
        if (!stopped) timer = setTimeout(next, delay, () => {});
        delay = Math.min(2 * delay, remote.longestRetryMs);
      },
    });
  };

  await new Promise<void>((resolve) => {
    setTimeout(resolve, FIRST_ATTEMPT_WAIT_MS).unref();
    next(resolve);
  });
  return () => {
    stopped = true;
    clearTimeout(timer);
    abandon?.();
  };
}

/** A client past the first `most` is turned away at once. */
export async function listen(
  server: net.Server,
  address: Address,
  most: number,
  log: Logger,
  ifInUse?: string,
): Promise<Hangup> {
  const name = addressText(address);
  let warnedAt = Number.NEGATIVE_INFINITY;
  server.maxConnections = most;
  await listenOn(server, address, ifInUse);
  server.on("error", (error) => log.warn(`A client could not connect to ${name}: ${error.message}.`));
  server.on("drop", () => {
    if (performance.now() - warnedAt < BETWEEN_DROP_WARNINGS_MS) return;
    warnedAt = performance.now();
    log.warn(`A client was turned away from ${name}, which has maxConnections (${most}) already.`);
  });
  return () => server.close();
}
