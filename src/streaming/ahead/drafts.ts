// The work of a batch that can be done before the batch begins.
import fs from "node:fs/promises";
import path from "node:path";
import { ifGone } from "../../contracts/disk.js";
import type { Sink, WrittenFiles } from "../../contracts/sink.js";
import { SEED_SLOT, START_TIME_SLOT } from "../../engine/duckdb/compile/slots.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import { copyToFiles } from "../../engine/duckdb/files/copy.js";
import type { PartWriter } from "../../engine/duckdb/files/part-writer.js";
import { scriptName } from "../../engine/duckdb/scripts.js";
import { T } from "../../plan/data-type.js";
import type { InputParts } from "../batch-input.js";
import type { Opening } from "../operators/operator.js";
import { writesInParallel } from "../planning/stream-plan.js";

/** Runs statements over the input that the next batch will probably take. */
export interface Drafting {
  readonly connection: Connection;
  /** The size of that input, once a statement has begun. */
  bytes(): number;
  /** `lead` is how the batch's own statement would start, which tells a watcher whose work this is. */
  run<R>(lead: string, sql: string, statement: (sql: string) => Promise<R>): Promise<R>;
}

/** Work that follows from a batch's input and the static tables alone. */
export interface Draft {
  make(drafting: Drafting): Promise<void>;
  /** Removes whatever a batch has not taken. */
  discard(connection: Connection): Promise<void>;
}

/** The tables that a batch's stages start from. */
export class OpeningsDraft implements Draft {
  /** The number of rows in each. */
  readonly rows = new Map<Opening, number>();
  readonly #names: Map<Opening, string>;

  constructor(openings: readonly Opening[], { execution }: InputParts) {
    this.#names = new Map(openings.map((opening) => [opening, execution.runtime.database.newTableName("ahead")]));
  }

  async make({ connection, run }: Drafting): Promise<void> {
    for (const [opening, name] of this.#names) {
      const [[rows]] = await run(`CREATE TABLE ${opening.table} AS`, opening.sql, (sql) =>
        connection.rows(`CREATE OR REPLACE TABLE ${name} AS ${sql}`, [T.bigint]),
      );
      this.rows.set(opening, Number(rows));
    }
  }

  /** Puts the tables in the place of the openings' own. */
  async install(connection: Connection): Promise<void> {
    const moves = [...this.#names].map(
      ([{ table }, name]) => `DROP TABLE IF EXISTS ${table}; ALTER TABLE ${name} RENAME TO ${table}`,
    );
    await connection.run(moves.join("; "));
    this.#names.clear();
  }

  async discard(connection: Connection): Promise<void> {
    for (const name of this.#names.values()) await connection.run(`DROP TABLE IF EXISTS ${name}`);
  }
}

/** The whole output of a batch that has no stages, hidden in its sink's folder. */
export class FilesDraft implements Draft {
  readonly #parts: InputParts;
  readonly #writer: PartWriter["file"];
  readonly #sink: Sink<unknown>;
  #place: string | undefined;
  #written: WrittenFiles | undefined;

  constructor(writer: PartWriter["file"], sink: Sink<unknown>, parts: InputParts) {
    this.#parts = parts;
    this.#writer = writer;
    this.#sink = sink;
  }

  async make({ connection, bytes, run }: Drafting): Promise<void> {
    const { plan } = this.#parts;
    this.#written = await this.#sink.draft?.((place) => {
      this.#place = place;
      return run("COPY", this.#writer.select(plan.outputSql), (sql) =>
        copyToFiles(connection, sql, this.#writer, place, writesInParallel(plan, bytes())),
      );
    });
  }

  /** Undefined if the files have vanished, as with their folder. */
  async moveTo(target: string): Promise<WrittenFiles | undefined> {
    const [place, written] = [this.#place, this.#written];
    if (!place || !written || (await fs.rename(place, target).catch(ifGone(true)))) return undefined;
    this.#place = undefined;
    return { ...written, files: written.files.map((file) => path.join(target, path.relative(place, file))) };
  }

  async discard(): Promise<void> {
    if (this.#place) await fs.rm(this.#place, { recursive: true, force: true });
  }
}

/** Makes a query's drafts. Undefined if all its work depends on the state, or on when it is done. */
export function drafterOf(parts: InputParts, sink: Sink<unknown>, writer?: PartWriter): (() => Draft) | undefined {
  const { plan, execution } = parts;
  if (execution.tools.settings.get("millrace.threads") === "1") return undefined;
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
  const canRunEarly = (sql: string): boolean => !signs.some((sign) => sql.includes(sign));
  const openings = plan.stages
    .flatMap((stage) => ("operator" in stage ? stage.operator : stage).openings ?? [])
    .filter(({ sql }) => canRunEarly(sql));
  if (openings.length > 0) return () => new OpeningsDraft(openings, parts);
  const writesFiles = plan.stages.length === 0 && sink.draft && writer && !writer.splits;
  return writesFiles && canRunEarly(plan.outputSql) ? () => new FilesDraft(writer.file, sink, parts) : undefined;
}
