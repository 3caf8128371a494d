// A batch ends with work for one thread and waits for the disk. Meanwhile, the next batch's first statement can run.
import fs from "node:fs/promises";
import type { Preview, Slice } from "../contracts/source.js";
import { SEED_SLOT, START_TIME_SLOT } from "../engine/duckdb/compile/slots.js";
import type { Execution } from "../engine/duckdb/execution.js";
import { startProfiling } from "../engine/duckdb/profile.js";
import { scriptName } from "../engine/duckdb/scripts.js";
import type { StreamWatch } from "../engine/duckdb/watcher.js";
import { T } from "../plan/data-type.js";
import { BatchInput, type InputParts } from "./batch-input.js";
import type { Intent } from "./journal.js";
import type { Opening } from "./operators/operator.js";

/** Less input than this is read in the time that it takes to set a second connection up. */
const LEAST_BYTES = 2 ** 16;
const QUARTER_HOUR_MS = 15 * 60_000;

interface Result {
  readonly input: BatchInput;
  readonly rows: number;
  /** The statement as it ran, but for the name of its table. */
  readonly statement: string;
}

/** One run of the opening, on a connection of its own. */
interface Attempt {
  readonly fingerprint: string;
  readonly circumstances: string;
  readonly execution: Execution;
  readonly profile: string;
  /** Undefined if it failed. The batch then does the work itself, and meets the same fault in its own turn. */
  readonly result: Promise<Result | undefined>;
}

/** Undefined unless the first stage opens with a statement whose rows follow from the input and the static tables alone. */
function openingOf({ plan, execution }: InputParts): Opening | undefined {
  const [first] = plan.stages;
  const stage = first && "operator" in first ? first.operator : first;
  const opening = stage && "opening" in stage ? stage.opening : undefined;
  if (!opening || plan.sources.length > 1 || execution.tools.settings.get("millrace.threads") === "1") return undefined;
  const { leaves, expressions } = execution.compiler;
  const signs = [
    START_TIME_SLOT,
    SEED_SLOT,
    ...[...leaves].flatMap(([slot, leaf]) => (leaf.kind === "stream" || plan.statics.has(leaf) ? [] : slot)),
    // A user's function may read what the batch before has left, as foreachBatch can arrange.
    ...[...expressions.scripts.values()].flatMap((script) =>
      script.key === undefined || script.volatile ? `${scriptName(script)}(` : [],
    ),
  ];
  return signs.some((sign) => opening.sql.includes(sign)) ? undefined : opening;
}

/** What a scan's rows depend on beside its input. A time with no date takes today's, which turns at a quarter hour in any zone. */
function circumstancesOf({ staticVersions, time }: Intent): string {
  return [...staticVersions, Math.floor(time / QUARTER_HOUR_MS)].join();
}

/**
 * Guesses the next batch's input and runs its opening early. Nothing of this is stored, and a batch takes the result
 * only if its own input turns out to be the same, so a wrong guess costs time and nothing else.
 */
export class ReadAhead {
  /** Undefined if the query has none that can run early. */
  readonly opening: Opening | undefined;
  readonly #parts: InputParts;
  readonly #watch: StreamWatch | undefined;
  readonly #draft: string;
  #next: Attempt | undefined;
  /** Its working files serve the batch that took it. */
  #taken: Attempt | undefined;

  constructor(parts: InputParts, watch: StreamWatch | undefined) {
    this.#parts = parts;
    this.opening = openingOf(parts);
    this.#watch = watch;
    this.#draft = parts.execution.runtime.database.newTableName("ahead");
  }

  /** Starts on the input that comes after the running batch's, if the source can tell what that is. */
  async begin(running: Intent): Promise<void> {
    const { sources, execution: main } = this.#parts;
    const preview = this.opening && !this.#next ? sources[0].preview?.(LEAST_BYTES) : undefined;
    if (!preview) return;
    const { database } = main.runtime;
    const execution = main.beside(await database.connect());
    execution.startTime = running.time;
    const profile = database.scratch.newPath(".json");
    const result = this.#run(preview, execution, profile).catch(() => undefined);
    this.#next = {
      fingerprint: preview.fingerprint(),
      circumstances: circumstancesOf(running),
      execution,
      profile,
      result,
    };
  }

  /** If the guess was right, fills the opening's table, hands `input` what was learnt, and gives the table's rows. */
  async take(input: BatchInput, intent: Intent): Promise<number | undefined> {
    const attempt = this.#next;
    if (!attempt) return undefined;
    const wasRight =
      attempt.fingerprint === input.slices[0]?.fingerprint?.() && attempt.circumstances === circumstancesOf(intent);
    const result = wasRight ? await attempt.result : undefined;
    if (!result) return void (await this.#abandon());
    const { table } = this.opening as Opening;
    await attempt.execution.connection.run(
      `DROP TABLE IF EXISTS ${table}; ALTER TABLE ${this.#draft} RENAME TO ${table}`,
    );
    await this.settle();
    [this.#taken, this.#next] = [attempt, undefined];
    input.adopt(result.input);
    this.#watch?.measure(result.statement, attempt.profile);
    return result.rows;
  }

  /** To be awaited after each batch. */
  async settle(): Promise<void> {
    const attempt = this.#taken;
    this.#taken = undefined;
    if (attempt) await release(attempt);
  }

  async close(): Promise<void> {
    await this.#abandon();
    await this.settle();
  }

  async #run({ data }: Preview, execution: Execution, profile: string): Promise<Result> {
    const { connection } = execution;
    const { table, sql } = this.opening as Opening;
    await startProfiling(connection, profile, this.#watch !== undefined);
    // The batch that takes the result looks for changes, with its own slice.
    const slice = { data, malformedRows: 0, unchanged: async () => true } as Slice;
    const input = new BatchInput({ ...this.#parts, sources: [{ read: async () => slice }], execution, profile }, [
      true,
    ]);
    return input.run(sql, async (filled) => {
      execution.signal.throwIfAborted();
      const [[rows]] = await connection.rows(`CREATE OR REPLACE TABLE ${this.#draft} AS ${filled}`, [T.bigint]);
      return { input, rows: Number(rows), statement: `CREATE TABLE ${table} AS ${filled}` };
    });
  }

  async #abandon(): Promise<void> {
    const attempt = this.#next;
    if (!attempt) return;
    this.#next = undefined;
    attempt.execution.interrupt();
    await attempt.result;
    await attempt.execution.connection.run(`DROP TABLE IF EXISTS ${this.#draft}`).finally(() => release(attempt));
  }
}

async function release({ execution, profile }: Attempt): Promise<void> {
  await execution.cleanUp().finally(() => execution.connection.close());
  await fs.rm(profile, { force: true });
}
