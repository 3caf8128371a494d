import { createHash } from "node:crypto";
import fs from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { loadConnector } from "../contracts/connectors.js";
import { openLineAt, wasMovedIntoPlace } from "../contracts/disk.js";
import { looseName } from "../contracts/file-format.js";
import type { InputLeaf } from "../engine/duckdb/compile/plan-compiler.js";
import type { Execution, LeafRows } from "../engine/duckdb/execution.js";
import { isBatchSourceRead } from "../engine/duckdb/external/batch-sources.js";
import { stageObjects } from "../engine/duckdb/external/object-copies.js";
import { listRead } from "../engine/duckdb/external/object-listing.js";
import type { ListedFile } from "../engine/duckdb/files/listing.js";
import { MillraceError, messageOf } from "../errors/millrace-error.js";
import { T } from "../plan/data-type.js";
import type { Attribute } from "../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../plan/resolved-relation.js";
import { StaticFetches } from "./static-fetches.js";

type FilesLeaf = ResolvedRelationOf<"files">;

interface Listing {
  readonly files: ReadonlyMap<FilesLeaf, readonly ListedFile[]>;
  readonly version: string;
}

/** What was learnt from loading one version, by which the next is judged. */
interface Loaded {
  readonly version: string;
  readonly malformedRows: number;
  /** Those that could be read. */
  readonly files: readonly string[];
  /** For each read, the columns of its schema that its files have. */
  readonly names: readonly (readonly string[])[];
}

/** A changed file must be this old before it is loaded. A batch waits for that, a few times at most. */
const SETTLE_MS = 250;
const MOST_WAITS = 4;

/** The static side of a join, loaded once and again whenever its files or its fetched rows change. */
export class StaticTable {
  readonly name: string;
  readonly columns: readonly Attribute[];
  readonly #sql: string;
  readonly #execution: Execution;
  readonly #reads: readonly FilesLeaf[];
  readonly #fetches: StaticFetches;
  #loaded: Loaded | undefined;
  /** The version, or the error, that was last warned about. */
  #rejected: string | undefined;

  constructor(plan: ResolvedRelation, sql: string, columns: readonly Attribute[], execution: Execution) {
    this.name = execution.runtime.database.newTableName("static");
    this.columns = columns;
    this.#sql = sql;
    this.#execution = execution;
    const reads = [...execution.compiler.leaves.values()].filter((leaf) => leaf.kind === "files");
    const fetched = reads.filter(({ read }) => isBatchSourceRead(read, execution.runtime.connectors));
    this.#reads = reads.filter((leaf) => !fetched.includes(leaf));
    this.#fetches = new StaticFetches(fetched, plan, execution);
  }

  get description(): string {
    return [...this.#reads.flatMap(({ read }) => read.paths), ...this.#fetches.descriptions].join(", ");
  }

  /** Gives the version in use. The first load must succeed; after that, a bad version leaves the last good one in use. */
  async refresh(): Promise<string> {
    let attempt: string | undefined;
    try {
      await this.#fetches.poll();
      const listing = await this.#settledListing();
      attempt = listing.version;
      if (attempt !== this.#loaded?.version && attempt !== this.#rejected) await this.#load(listing);
    } catch (error) {
      if (!this.#loaded) throw error;
      attempt ??= messageOf(error);
      if (attempt !== this.#rejected)
        this.#execution.runtime.log.warn(`The last good copy of ${this.description} stays in use. ${messageOf(error)}`);
      this.#rejected = attempt;
    } finally {
      await this.#execution.cleanUp();
    }
    return (this.#loaded as Loaded).version;
  }

  async #list(): Promise<Listing> {
    const files = new Map<FilesLeaf, readonly ListedFile[]>();
    for (const leaf of this.#reads) files.set(leaf, await listRead(leaf.read, this.#execution));
    return {
      files,
      version: createHash("sha256")
        .update(JSON.stringify([...files.values(), ...this.#fetches.versions]))
        .digest("hex")
        .slice(0, 16),
    };
  }

  async #settledListing(): Promise<Listing> {
    let listing = await this.#list();
    for (let waits = 0; this.#loaded && ![this.#loaded.version, this.#rejected].includes(listing.version); waits++) {
      if (!(await mayBeUnfinished(listing))) break;
      if (waits === MOST_WAITS)
        throw new MillraceError("STATIC_TABLE_BROKEN", "The new version is still being written.");
      await sleep(SETTLE_MS);
      const before = listing.version;
      listing = await this.#list();
      if (listing.version === before) break;
    }
    return listing;
  }

  async #load({ files: listing, version }: Listing): Promise<void> {
    const execution = this.#execution;
    const { connection, runtime } = execution;
    const draft = `${this.name}_draft`;
    try {
      const scans = new Map<InputLeaf, LeafRows>(await this.#fetches.scans());
      const files = new Map<FilesLeaf, readonly ListedFile[]>();
      for (const [leaf, listed] of listing) files.set(leaf, await stageObjects(listed, execution));
      const names: string[][] = [];
      for (const [leaf, listed] of files) {
        names.push(await this.#namesIn(leaf, listed));
        scans.set(leaf, await execution.scan(leaf.read, listed, true));
      }
      const [[rows]] = await execution.run(
        `CREATE OR REPLACE TABLE ${draft} AS ${this.#sql}`,
        (sql) => connection.rows(sql, [T.bigint]),
        scans,
      );
      const malformedRows = [...scans.values()].reduce((total, scan) => total + (scan.malformedRows ?? 0), 0);
      const setAside = [...scans.values()].flatMap(({ findings }) => findings?.setAside.map(({ path }) => path) ?? []);
      const namesOf = (aside: boolean): string[] =>
        [...files.values()].flat().flatMap(({ path, uri = path }) => (setAside.includes(path) === aside ? uri : []));
      const loaded = { version, malformedRows, names, files: namesOf(false) };
      if (this.#loaded) {
        // A file that was written to while it was read is taken up again by the next batch.
        const after = await this.#list();
        if (after.version !== version && (await mayBeUnfinished(after))) return;
        const lost = namesOf(true).find((name) => this.#loaded?.files.includes(name));
        if (lost) throw new MillraceError("STATIC_TABLE_BROKEN", `The new version of ${lost} cannot be read.`);
        checkNotBroken(this.#loaded, loaded, Number(rows), await endsInsideLine([...files.values()].flat()));
        if (rows === 0n) runtime.log.warn(`Reloaded ${this.description}, which now gives no rows.`);
        else runtime.log.info(`Reloaded ${this.description}.`);
      }
      await connection.run(`DROP TABLE IF EXISTS ${this.name}; ALTER TABLE ${draft} RENAME TO ${this.name}`);
      this.#loaded = loaded;
      this.#rejected = undefined;
    } finally {
      await connection.run(`DROP TABLE IF EXISTS ${draft}`);
    }
  }

  /** A schema that is bound by position may share no name with the files. Then their number of columns counts. */
  async #namesIn({ read }: FilesLeaf, files: readonly ListedFile[]): Promise<string[]> {
    const { runtime, tools } = this.#execution;
    if (files.length === 0) return [];
    const format = await loadConnector(runtime.connectors.formats, read.format, "file format");
    const found = await format
      .inferSchema(files.slice(0, 1), { ...read.options, inferSchema: "false" }, tools)
      .catch(() => []);
    const named = read.schema.filter(({ name }) =>
      found.some((column) => looseName(column.name, tools.settings) === looseName(name, tools.settings)),
    );
    return (named.length > 0 ? named : read.schema.slice(0, found.length)).map(({ name }) => name);
  }
}

async function mayBeUnfinished({ files }: Listing): Promise<boolean> {
  const recent = [...files.values()]
    .flat()
    .filter(({ uri, modifiedMs }) => !uri && Date.now() - modifiedMs < SETTLE_MS);
  const moved = await Promise.all(recent.map(({ path }) => fs.stat(path).then(wasMovedIntoPlace, () => false)));
  return moved.includes(false);
}

async function endsInsideLine(files: readonly ListedFile[]): Promise<boolean> {
  for (const { path, end } of files) if ((await openLineAt(path, end)) !== undefined) return true;
  return false;
}

function checkNotBroken(before: Loaded, now: Loaded, rows: number, cutShort: boolean): void {
  const missing = before.names.flatMap((names, index) => names.filter((name) => !now.names[index].includes(name)));
  const worse = now.malformedRows > before.malformedRows;
  const broken = (fault: string): MillraceError =>
    new MillraceError("STATIC_TABLE_BROKEN", `The new version ${fault}.`);
  if (missing.length > 0) throw broken(`lacks ${missing.map((name) => `\`${name}\``).join(", ")}`);
  if (worse && cutShort) throw broken("stops in the middle of a record");
  if (worse && 2 * now.malformedRows > rows) throw broken(`is mostly malformed (${now.malformedRows} records)`);
}
