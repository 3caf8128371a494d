// A batch has work for one thread, and waits for the disk. Meanwhile, the next batch's input can be read.
import { readFileSync } from "node:fs";
import fs from "node:fs/promises";
import type { Preview, Slice } from "../../contracts/source.js";
import type { Execution } from "../../engine/duckdb/execution.js";
import { startProfiling } from "../../engine/duckdb/profile.js";
import type { StreamWatch } from "../../engine/duckdb/watcher.js";
import { BatchInput, bytesOf, type InputParts } from "../batch-input.js";
import type { Intent } from "../journal.js";
import type { Draft, Drafting } from "./drafts.js";

/** Less input than this is read in the time that it takes to set a second connection up. */
const LEAST_BYTES = 2 ** 16;
const QUARTER_HOUR_MS = 15 * 60_000;

/** Names a batch's input, and all else that a scan's rows depend on. A time with no date takes today's, which turns at a quarter hour in any zone. */
function identityOf(slices: readonly (Partial<Preview> | undefined)[], { staticVersions, time }: Intent): string {
  const fingerprints = slices.map((slice) => slice?.fingerprint?.());
  return JSON.stringify([fingerprints, staticVersions, Math.floor(time / QUARTER_HOUR_MS)]);
}

/** The making of one draft, on a connection of its own. */
class Attempt {
  readonly identity: string;
  readonly draft: Draft;
  readonly input: BatchInput;
  /** If anything watches the query, each statement with its profile. */
  readonly measured: (readonly [sql: string, profile: string])[] = [];
  /** If it did not, the batch does the work itself, and meets the same fault in its own turn. */
  readonly succeeded: Promise<boolean>;
  readonly #execution: Execution;
  readonly #profile: string;

  constructor(identity: string, draft: Draft, previews: readonly Preview[], parts: InputParts, isWatched: boolean) {
    // The batch that takes the draft looks for changes, with its own slices.
    const sources = previews.map(({ data }) => ({
      read: async () => ({ data, malformedRows: 0, unchanged: async () => true }) as Slice,
    }));
    this.identity = identity;
    this.draft = draft;
    this.input = new BatchInput({ ...parts, sources }, previews);
    this.#execution = parts.execution;
    this.#profile = parts.profile;
    this.succeeded = this.#make(isWatched).then(
      () => true,
      () => false,
    );
  }

  async release(): Promise<void> {
    const execution = this.#execution;
    execution.interrupt();
    await this.succeeded;
    try {
      await this.draft.discard(execution.connection);
      await execution.cleanUp();
    } finally {
      execution.connection.close();
    }
    await fs.rm(this.#profile, { force: true });
  }

  async #make(isWatched: boolean): Promise<void> {
    const { connection, signal } = this.#execution;
    await startProfiling(connection, this.#profile, isWatched);
    const run: Drafting["run"] = (lead, sql, statement) =>
      this.input.run(sql, async (filled) => {
        signal.throwIfAborted();
        const result = await statement(filled);
        if (isWatched) this.measured.push([`${lead} ${filled}`, readFileSync(this.#profile, "utf8")]);
        return result;
      });
    await this.draft.make({ connection, bytes: () => this.input.bytes, run });
  }
}

/**
 * Guesses the next batch's input and makes a draft from it. No checkpoint refers to a draft, and a batch takes one only
 * if its own input turns out to be the same, so a wrong guess costs time and nothing else.
 */
export class ReadAhead {
  readonly #parts: InputParts;
  readonly #newDraft: (() => Draft) | undefined;
  readonly #watch: StreamWatch | undefined;
  #next: Attempt | undefined;
  /** Its working files serve the batch that took it. */
  #taken: Attempt | undefined;

  constructor(parts: InputParts, newDraft: (() => Draft) | undefined, watch: StreamWatch | undefined) {
    this.#parts = parts;
    this.#newDraft = newDraft;
    this.#watch = watch;
  }

  /** Starts on the input that comes after the running batch's, if every source can tell what that is. */
  async begin(running: Intent): Promise<void> {
    if (!this.#newDraft || this.#next) return;
    const { plan, sources, execution: main } = this.#parts;
    const previews = sources.flatMap((source) => source.preview?.() ?? []);
    if (previews.length < sources.length || bytesOf(previews) < LEAST_BYTES) return;
    const { database } = main.runtime;
    const execution = main.beside(await database.connect());
    execution.startTime = running.time;
    const parts = { plan, sources, execution, profile: database.scratch.newPath(".json") };
    const identity = identityOf(previews, running);
    this.#next = new Attempt(identity, this.#newDraft(), previews, parts, this.#watch !== undefined);
  }

  /**
   * If the guess was right, hands `input` what was learnt, and gives the draft. With `overlap`, the next draft begins
   * before this one is done, which suits a batch that has no other work for the threads.
   */
  async take(input: BatchInput, intent: Intent, overlap: boolean): Promise<Draft | undefined> {
    await this.settle();
    const attempt = this.#next;
    [this.#taken, this.#next] = [attempt, undefined];
    if (attempt && attempt.identity !== identityOf(input.slices, intent)) await this.settle();
    if (overlap) await this.begin(intent);
    if (!attempt || !(await this.#taken?.succeeded)) return void (await this.settle());
    input.adopt(attempt.input);
    for (const [sql, profile] of attempt.measured) this.#watch?.measure(sql, profile);
    return attempt.draft;
  }

  /** To be awaited after each batch. */
  async settle(): Promise<void> {
    const attempt = this.#taken;
    this.#taken = undefined;
    await attempt?.release();
  }

  async close(): Promise<void> {
    const next = this.#next;
    this.#next = undefined;
    await this.settle().finally(() => next?.release());
  }
}
