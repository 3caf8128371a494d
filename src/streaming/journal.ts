// The records that the batch loop keeps in the checkpoint. Their shapes are a stored format: see docs/checkpoints.md.
import { type Change, type Checkpoint, type Json, readJson, type Store } from "../contracts/checkpoint.js";
import type { Piece } from "./state/state-pieces.js";

/** What a query reads and what its state means. */
export interface Signature {
  readonly sources: readonly string[];
  readonly state: readonly string[];
}

/** All that is needed to run a batch again with the same result. */
export interface Intent {
  readonly batchId: number;
  /** For each source, its range, or null if it has nothing. */
  readonly ranges: readonly unknown[];
  readonly staticVersions: readonly string[];
  readonly time: number;
  readonly seed: number;
}

export interface Commit {
  readonly batchId: number;
  readonly offsets: readonly Json[];
  readonly state: readonly Piece[];
  /** What the sink prepared, and which format the sink had. */
  readonly sink: string;
  readonly prepared: unknown;
}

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
    readJson<Commit>(checkpoint, COMMIT_KEY),
  ]);
  return {
    signature,
    intent,
    commit,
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
