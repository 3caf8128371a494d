// The records that the batch loop keeps in the checkpoint. Their shapes are a stored format: see docs/checkpoints.md.
import { type Change, type Checkpoint, type Json, readJson, type Store } from "../contracts/checkpoint.js";
import type { Piece } from "./state/state-pieces.js";

/** What a query reads and what its state means. */
export interface Signature {
  readonly sources: readonly string[];
  readonly state: readonly string[];
  /** Format 1 has none of the rest. */
  readonly windows?: readonly string[];
  /** For each operator, whether the watermark deletes its groups. */
  readonly closesGroups?: readonly boolean[];
  /** Enough to show the state without the query. */
  readonly tables?: readonly StoredTable[];
}

export interface StoredColumn {
  readonly name: string;
  readonly storage: string;
  readonly label: string;
  /** In Spark's JSON form. */
  readonly type?: unknown;
}

export interface StoredTable {
  readonly operator: string;
  readonly keys: readonly StoredColumn[];
  readonly values: readonly StoredColumn[];
}

/** In milliseconds. */
export interface StoredWatermarks {
  /** The committed batch's watermark, by which the next batch tells late rows. */
  readonly used: number;
  readonly next: number;
  /** For each `withWatermark`, the latest event time so far. */
  readonly latest: readonly (number | null)[];
}

/** All that is needed to run a batch again with the same result. */
export interface Intent {
  readonly batchId: number;
  /** For each source, its range, or null if it has nothing. */
  readonly ranges: readonly unknown[];
  readonly staticVersions: readonly string[];
  readonly time: number;
  readonly seed: number;
  readonly watermark?: number;
}

export interface Commit {
  readonly batchId: number;
  readonly offsets: readonly Json[];
  /** The pieces of each state table. */
  readonly tables: readonly (readonly Piece[])[];
  readonly watermarks?: StoredWatermarks;
  /** What the sink prepared, and which format the sink had. */
  readonly sink: string;
  readonly prepared: unknown;
  /** For each folder of late rows or bad records, what was prepared in it. */
  readonly sides: Readonly<Record<string, unknown>>;
}

/** A commit of format 1 has one table, as `state`, and no `sides`. */
type StoredCommit = Omit<Commit, "tables" | "sides"> & Partial<Commit> & { readonly state?: readonly Piece[] };

export interface Journal {
  readonly signature?: Signature;
  readonly intent?: Intent;
  readonly commit?: Commit;
  readonly marked: number;
  readonly sourcesHaveData: boolean;
}

export const SIGNATURE_KEY = "query";
export const INTENT_KEY = "intent";
export const COMMIT_KEY = "commit";

export async function readJournal(checkpoint: Checkpoint): Promise<Journal> {
  const [signature, intent, commit] = await Promise.all([
    readJson<Signature>(checkpoint, SIGNATURE_KEY),
    readJson<Intent>(checkpoint, INTENT_KEY),
    readJson<StoredCommit>(checkpoint, COMMIT_KEY),
  ]);
  return {
    signature,
    intent,
    commit: commit && { tables: [commit.state ?? []], sides: {}, ...commit },
    marked: checkpoint.marked,
    sourcesHaveData: intent !== undefined || (await checkpoint.keys("source/")).length > 0,
  };
}

export function inSource(index: number, changes: readonly Change[]): Change[] {
  return changes.map(({ key, value }) => ({ key: `source/${index}/${key}`, value }));
}

/** One source's part of the checkpoint, with keys of its own. */
export function sourceStore(store: Store, index: number): Store {
  const [{ key: own }] = inSource(index, [{ key: "" }]);
  return {
    get: (key) => store.get(own + key),
    keys: async (prefix) => (await store.keys(own + prefix)).map((key) => key.slice(own.length)),
    async *entries(prefix) {
      for await (const [key, value] of store.entries(own + prefix)) yield [key.slice(own.length), value];
    },
    write: (changes) => store.write(inSource(index, changes)),
  };
}
