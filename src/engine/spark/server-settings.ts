import { DEFAULT_DATABASE } from "../../plan/command.js";
import { quoted } from "../../sql/print.js";
import type { SessionState } from "../session-state.js";
import type { SparkClient } from "./wire/client.js";
import { SparkError } from "./wire/errors.js";
import type { Message } from "./wire/messages.js";

/** What a query means depends on these, so the cluster's own defaults must not apply. */
const ALWAYS_SENT = ["spark.sql.session.timeZone", "spark.sql.ansi.enabled", "spark.sql.caseSensitive"];

/** What the translation of plans relies on. */
const REQUIRED: Readonly<Record<string, string>> = {
  "spark.sql.variable.substitute": "false",
  "spark.sql.parser.escapedStringLiterals": "false",
  "spark.sql.parser.quotedRegexColumnNames": "false",
  // A cached plan would keep the files that it first listed.
  "spark.connect.session.planCache.enabled": "false",
};

const EMBEDDED_ONLY = /^millrace\.(threads|memoryLimit|tempDirectory)$/;
const CLIENTS_OWN = /^(millrace\.|spark\.eventLog\.|spark\.ui\.showConsoleProgress$)/;

/** Keeps the server's session in step with the settings and the current database, which change without any I/O. */
export class ServerSettings {
  readonly #client: SparkClient;
  readonly #state: SessionState;
  readonly #sent = new Map<string, string>();
  #database = DEFAULT_DATABASE;

  constructor(client: SparkClient, state: SessionState) {
    this.#client = client;
    this.#state = state;
  }

  /** Gives whether anything was different. Calls must not overlap. */
  async send(signal: AbortSignal): Promise<boolean> {
    const { configuration, log } = this.#state;
    const { get, currentDatabase } = configuration.snapshot();
    const wanted = new Map([
      ...ALWAYS_SENT.map((key) => [key, get(key)] as const),
      ...configuration.entries(),
      ...Object.entries(REQUIRED),
    ]);
    const changed = [...wanted].filter(([key, value]) => this.#sent.get(key) !== value);
    const removed = [...this.#sent.keys()].filter((key) => !wanted.has(key));
    for (const [key] of changed.filter(([name]) => EMBEDDED_ONLY.test(name)))
      log.warn(`The setting ${key} has no effect on a cluster, whose resources are set where Spark is started.`);
    await this.#set(
      changed.filter(([key]) => !CLIENTS_OWN.test(key)),
      signal,
    );
    for (const [key, value] of changed) this.#sent.set(key, value);
    for (const key of removed) {
      // One that the server would not set, it will not unset either.
      if (!CLIENTS_OWN.test(key)) await this.#refusal({ unset: { keys: [key] } }, signal);
      this.#sent.delete(key);
    }
    const moved = this.#database !== currentDatabase;
    if (moved) {
      const root = { catalog: { setCurrentDatabase: { name: quoted(currentDatabase) } } };
      await this.#client.run({ root }, signal);
      this.#database = currentDatabase;
    }
    return moved || changed.length + removed.length > 0;
  }

  /** All at once, and if that fails one by one, to learn which are at fault. */
  async #set(pairs: readonly (readonly [string, string])[], signal: AbortSignal): Promise<void> {
    if (pairs.length === 0) return;
    const refusal = await this.#refusal({ set: { pairs: pairs.map(([key, value]) => ({ key, value })) } }, signal);
    if (!refusal) return;
    if (pairs.length > 1) for (const pair of pairs) await this.#set([pair], signal);
    else if (!refusal.code.startsWith("CANNOT_MODIFY")) throw refusal;
    else
      this.#state.log.warn(
        `The setting ${pairs[0][0]} is fixed on the server, so it has no effect. Set it where Spark is started.`,
      );
  }

  async #refusal(operation: Message, signal: AbortSignal): Promise<SparkError | undefined> {
    try {
      await this.#client.call("Config", { operation }, signal);
      return undefined;
    } catch (error) {
      if (error instanceof SparkError) return error;
      throw error;
    }
  }
}
