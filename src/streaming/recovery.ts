import { damagedCheckpoint } from "../contracts/checkpoint.js";
import type { Commit, Intent, Journal, Signature } from "./journal.js";
import { checkSameSources, checkSameState } from "./signature.js";

/** How a query goes on from its checkpoint. */
export interface Recovery {
  /** Its state is restored, and its output published again in case that never happened. */
  readonly commit?: Commit;
  /** A batch that began and never committed, which runs first. */
  readonly replay?: Intent;
  readonly nextBatchId: number;
}

/** Throws if the records contradict each other. */
export function checkJournal({ signature, intent, commit, marked }: Journal, location: string): void {
  const nextBatchId = (commit?.batchId ?? -1) + 1;
  if (marked >= nextBatchId)
    throw damagedCheckpoint(location, `batch ${marked} was committed, but the log has lost it`);
  if ((intent?.batchId ?? -1) > nextBatchId)
    throw damagedCheckpoint(location, `the commit before batch ${intent?.batchId} is missing`);
  if (!signature && (intent || commit)) throw damagedCheckpoint(location, "its record of the query is missing");
}

/** Decides from what was read, with no I/O. It throws if the checkpoint cannot serve this query. */
export function recover(journal: Journal, current: Signature, location: string): Recovery {
  checkJournal(journal, location);
  const { signature, intent, commit } = journal;
  const nextBatchId = (commit?.batchId ?? -1) + 1;
  if (signature && journal.sourcesHaveData) checkSameSources(signature, current, location);
  if (signature && commit) checkSameState(signature, current, location);
  return { commit, replay: intent?.batchId === nextBatchId ? intent : undefined, nextBatchId };
}
