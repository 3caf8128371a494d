import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { ordinal } from "../../src/contracts/checkpoint.js";
import { foldersAbove, ifGone, makeFolder, onDisk, syncAll, syncPath } from "../../src/contracts/disk.js";
import { localPath } from "../../src/contracts/local-path.js";
import { option, readOptions } from "../../src/contracts/options.js";
import { parsePartitionFolder } from "../../src/contracts/partition-folders.js";
import type { Sink, SinkBatch, SinkContext, SinkProvider, WrittenFiles } from "../../src/contracts/sink.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import { syncingMeanwhile } from "./early-sync.js";

const OPTIONS = { path: option.text("The output folder. Required.", undefined) };

/** Files that are written and synced under hidden names. All names are relative to the folder. */
interface Prepared {
  readonly folder: string;
  /** The hidden file, or the hidden folder that holds the files. */
  readonly hidden: string;
  readonly renames: readonly (readonly [from: string, to: string])[];
}

const HIDDEN_PREFIX = ".millrace-stream-";
const PART_NAME = /^part-(\d{12})-\d+-([0-9a-f]{8})\./;
/** The snapshots that running queries of this process write. */
const claimedSnapshots = new Set<string>();

/** Whole, committed files that any tool can read: parts in append and update mode, one snapshot in complete mode. */
class FileSink implements Sink<Prepared> {
  readonly description: string;
  close?: () => void;
  readonly #folder: string;
  readonly #context: SinkContext;
  /** Tells this query's files from another's. */
  readonly #tag: string;
  readonly #snapshot: string | undefined;
  /** The hidden name that this run wrote last. */
  #lastHidden: string | undefined;

  constructor(folder: string, context: SinkContext) {
    this.description = `FileSink[file:${folder}]`;
    this.#folder = folder;
    this.#context = context;
    this.#tag = context.queryId.slice(0, 8);
    this.#snapshot = context.request.outputMode === "complete" ? `snapshot${context.extension}` : undefined;
  }

  /** A new checkpoint reads all its input again, so it must not add to what an earlier one wrote. */
  async claimFolder(): Promise<void> {
    const { nextBatchId, request, sharesFolder } = this.#context;
    const resumed = nextBatchId > 0;
    const names = await fs
      .readdir(this.#folder, { recursive: !resumed || request.partitionBy.length > 0 })
      .catch(ifGone(undefined));
    if (!names && resumed) this.#warnOfLostFolder();
    const isForeign = (name: string): boolean =>
      name === this.#snapshot || (PART_NAME.exec(path.basename(name))?.[2] ?? this.#tag) !== this.#tag;
    const foreign = resumed || sharesFolder ? undefined : names?.find(isForeign);
    if (foreign !== undefined) {
      const advice =
        "To go on from there, use that query's checkpoint. To start again, empty the folder or choose another.";
      throw new MillraceError(
        "OUTPUT_OF_ANOTHER_QUERY",
        `The checkpoint is new, but ${this.#folder} has a streaming query's output (${foreign}). ${advice}`,
      );
    }
    const ahead = names?.find((name) => {
      const [, batchId, tag] = PART_NAME.exec(path.basename(name)) ?? [];
      return tag === this.#tag && Number(batchId) >= nextBatchId;
    });
    if (ahead !== undefined) {
      const advice = `If it was restored from a backup, remove the parts from batch ${nextBatchId} on, which will be written again.`;
      throw new MillraceError(
        "OUTPUT_AHEAD_OF_CHECKPOINT",
        `${this.#folder} has output (${ahead}) that the checkpoint does not know. ${advice}`,
      );
    }
    await makeFolder(this.#folder);
    await this.#checkPartitioning();
    if (this.#snapshot) this.#claim(path.join(await fs.realpath(this.#folder), this.#snapshot));
  }

  #warnOfLostFolder(): void {
    if (this.#context.sharesFolder) return;
    this.#context.log.warn(
      `The output folder ${this.#folder} is gone. The query goes on from its checkpoint, and does not write earlier rows again.`,
    );
  }

  #claim(snapshot: string): void {
    if (claimedSnapshots.has(snapshot)) {
      throw new MillraceError(
        "OUTPUT_OF_ANOTHER_QUERY",
        `A running query writes ${snapshot}. Give each query its own folder.`,
      );
    }
    claimedSnapshots.add(snapshot);
    this.close = () => claimedSnapshots.delete(snapshot);
  }

  /** Readers cannot make one table of files that are partitioned in different ways. */
  async #checkPartitioning(): Promise<void> {
    const found = await partitionColumnsIn(this.#folder);
    const [before, now] = [found, this.#context.request.partitionBy].map((columns) => columns?.join(", "));
    if (before === undefined || before.toLowerCase() === now?.toLowerCase()) return;
    const message = `The files in ${this.#folder} are partitioned by (${before}), but this query by (${now}). Restore partitionBy, or choose another folder.`;
    throw new MillraceError("CONFLICTING_PARTITION_COLUMN_NAMES", message);
  }

  write(batch: SinkBatch): Promise<Prepared> {
    const folder = this.#folder;
    const hidden = this.#hiddenName(batch.id);
    this.#lastHidden = hidden;
    return onDisk(`write to ${folder}`, async () => {
      if (!existsSync(folder)) this.#warnOfLostFolder();
      await makeFolder(folder);
      const target = path.join(folder, hidden);
      const { rows, files, partitions } = await syncingMeanwhile(
        target,
        batch.writeFiles(target, this.#snapshot !== undefined),
      );
      const names = rows > 0 || this.#snapshot ? files.map((file) => path.relative(folder, file)) : [];
      // The names must be as durable as the content, since the commit is about to refer to them.
      if (names.length > 0) await syncAll(folder, new Set([...names, hidden, "."]));
      const part = (index: number): string =>
        path.join(
          partitions?.[index] ?? "",
          `part-${ordinal(batch.id)}-${index}-${this.#tag}${this.#context.extension}`,
        );
      return { folder, hidden, renames: names.map((name, index) => [name, this.#snapshot ?? part(index)]) };
    });
  }

  async draft(write: (place: string) => Promise<WrittenFiles>): Promise<WrittenFiles> {
    // Only `write` may make a lost folder again, as it also warns of that and syncs the new name.
    await fs.access(this.#folder);
    const place = path.join(this.#folder, this.#hiddenName("draft"));
    return syncingMeanwhile(place, write(place));
  }

  #hiddenName(owner: number | "draft"): string {
    return `${HIDDEN_PREFIX}${this.#tag}-${owner}-${randomBytes(6).toString("hex")}`;
  }

  publish(prepared: Prepared): Promise<void> {
    return onDisk(`publish in ${this.#folder}`, async () => {
      // Between runs, the folder may have been moved with its hidden files, or the query pointed at another.
      const folder = existsSync(path.join(prepared.folder, prepared.hidden)) ? prepared.folder : this.#folder;
      const missing = await reveal({ ...prepared, folder });
      // Files that an earlier run prepared are missing once they are published.
      if (missing === 0 || prepared.hidden !== this.#lastHidden) return;
      const message = `The last batch's files vanished from ${folder} before they were published. If the folder comes back, start the query again, which publishes them.`;
      throw new MillraceError("OUTPUT_VANISHED", message);
    });
  }

  discardUncommitted(): Promise<void> {
    const { nextBatchId, log } = this.#context;
    const prefix = `${HIDDEN_PREFIX}${this.#tag}-`;
    return onDisk(`tidy ${this.#folder}`, async () => {
      for (const name of (await fs.readdir(this.#folder)).filter((found) => found.startsWith(prefix))) {
        const place = path.join(this.#folder, name);
        const batchId = Number.parseInt(name.slice(prefix.length), 10);
        const isDraft = Number.isNaN(batchId);
        if (isDraft || batchId >= nextBatchId || this.#snapshot) await fs.rm(place, { recursive: true, force: true });
        else
          log.warn(
            `${place} has rows of batch ${batchId}, and the query went on while this folder was away. Give it a visible name if that batch is missing from the output, or else delete it.`,
          );
      }
    });
  }
}

/** Gives the files their visible names, and tells how many were not there. It can be run again. */
async function reveal({ folder, hidden, renames }: Prepared): Promise<number> {
  let missing = 0;
  for (const [from, to] of renames) {
    const isPartitioned = path.dirname(to) !== ".";
    if (isPartitioned && existsSync(path.join(folder, from)))
      await fs.mkdir(path.join(folder, path.dirname(to)), { recursive: true });
    if (await fs.rename(path.join(folder, from), path.join(folder, to)).catch(ifGone(true))) missing++;
  }
  const targets = foldersAbove(renames.map(([, to]) => to));
  for (const target of targets) await syncPath(path.join(folder, target)).catch(ifGone(undefined));
  if (renames[0]?.[0] !== hidden) await fs.rm(path.join(folder, hidden), { recursive: true, force: true });
  return missing;
}

/** The columns in the path of the first part file that is found, or undefined if there is none. */
async function partitionColumnsIn(folder: string): Promise<string[] | undefined> {
  for (const name of await fs.readdir(folder).catch(ifGone([]))) {
    if (PART_NAME.test(name)) return [];
    const column = parsePartitionFolder(name)?.[0];
    const deeper = column && (await partitionColumnsIn(path.join(folder, name)));
    if (deeper) return [column, ...deeper];
  }
  return undefined;
}

export const fileSink: SinkProvider = {
  options: OPTIONS,
  check({ options, format, outputMode, partitionBy }, hasCheckpoint) {
    if (outputMode === "complete" && partitionBy.length > 0)
      throw unsupported(
        "partitionBy in complete mode, whose snapshot is one file",
        "Overwrite with df.write.partitionBy in foreachBatch.",
      );
    const { path: folder } = readOptions(OPTIONS, options);
    if (!folder)
      throw new MillraceError(
        "MISSING_OPTION",
        `Writing a stream as ${format} needs a folder, as in option("path", "output").`,
      );
    localPath(folder);
    if (hasCheckpoint) return;
    const message =
      'Writing a stream to files needs a checkpoint, so that a restart repeats no row. Add option("checkpointLocation", "…").';
    throw new MillraceError("CHECKPOINT_LOCATION_NOT_SPECIFIED", message);
  },
  async finish(prepared) {
    await onDisk(`publish in ${(prepared as Prepared).folder}`, () => reveal(prepared as Prepared));
  },
  async open(context) {
    const folder = localPath(readOptions(OPTIONS, context.request.options).path as string);
    const sink = new FileSink(folder, context);
    await onDisk(`use the output folder ${folder}`, () => sink.claimFolder());
    return sink;
  },
};
