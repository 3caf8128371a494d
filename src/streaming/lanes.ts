// A small statement keeps one thread busy, so those that do not depend on each other run side by side.
import type { Connection } from "../engine/duckdb/connection.js";

/** `Promise.all`, but that if one fails, the others still end before the query closes what they are using. */
export async function together<const P extends readonly Promise<unknown>[]>(
  promises: P,
): Promise<{ -readonly [K in keyof P]: Awaited<P[K]> }> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

/** A few connections, each lent to one piece of work at a time. */
export class Lanes {
  readonly #connections: readonly Connection[];
  readonly #busy = new Set<Connection>();
  readonly #waiting: (() => void)[] = [];

  constructor(connections: readonly Connection[]) {
    this.#connections = connections;
  }

  /** Waits for the first of `among` that is free. */
  async use<R>(work: (connection: Connection) => Promise<R>, among = this.#connections): Promise<R> {
    const connection = among.find((candidate) => !this.#busy.has(candidate));
    if (!connection) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
      return this.use(work, among);
    }
    this.#busy.add(connection);
    try {
      return await work(connection);
    } finally {
      this.#busy.delete(connection);
      for (const wake of this.#waiting.splice(0)) wake();
    }
  }
}
