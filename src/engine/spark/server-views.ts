import { createHash } from "node:crypto";
import type { SparkClient } from "./wire/client.js";
import type { Message } from "./wire/messages.js";

const PREFIX = "millrace_view_";
const MOST_KEPT = 500;

/** The views through which SQL on the server reads the client's plans. Each is named after its plan, so is made once. */
export class ServerViews {
  readonly #client: SparkClient;
  readonly #encode: (relation: Message) => Uint8Array;
  /** Whether each was analyzed under the present settings. The one used longest ago is first. */
  readonly #views = new Map<string, boolean>();

  constructor(client: SparkClient, encode: (relation: Message) => Uint8Array) {
    this.#client = client;
    this.#encode = encode;
  }

  async nameOf(input: Message, changes: boolean, signal: AbortSignal): Promise<string> {
    const name = PREFIX + createHash("sha256").update(this.#encode(input)).digest("hex").slice(0, 24);
    if (changes || !this.#views.get(name))
      await this.#client.run({ command: { createView: { input, name, replace: true } } }, signal);
    this.#views.delete(name);
    this.#views.set(name, true);
    return name;
  }

  settingsChanged(): void {
    for (const name of this.#views.keys()) this.#views.set(name, false);
  }

  /** Drops the views past the limit. Dropping a view also uncaches its rows, so a cached one is left to the session's end. */
  async trim(isCached: (name: string) => Promise<boolean>, signal: AbortSignal): Promise<void> {
    for (const name of this.#views.keys()) {
      if (this.#views.size <= MOST_KEPT) return;
      this.#views.delete(name);
      if (!(await isCached(name))) await this.#client.run({ root: { catalog: { dropTempView: { name } } } }, signal);
    }
  }
}
