import { setTimeout as sleep } from "node:timers/promises";
import { jsonChange, readJson } from "../../src/contracts/checkpoint.js";
import { readOptions } from "../../src/contracts/options.js";
import type { Slice, Source, SourceContext, SourceProvider } from "../../src/contracts/source.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import type { ValueRow } from "../../src/plan/value.js";
import { Cluster } from "./cluster.js";
import {
  atMark,
  dataLossHandler,
  EARLIEST,
  LATEST,
  limitRanges,
  listOffsets,
  nameOf,
  type OffsetRange,
  type Offsets,
  offsetAt,
  offsetsOf,
  positionsIn,
} from "./offsets.js";
import { SOURCE_OPTIONS } from "./options.js";
import { type Reading, readPages } from "./records.js";
import {
  boundOf,
  describeRead,
  kafkaSchema,
  partitionsOf,
  requirePartitions,
  resolveBound,
  type SourceValues,
  type Subscription,
  subscriptionOf,
} from "./subscription.js";

const PLACE_KEY = "place";
const PLACE_FORMAT = 1;
const POLL_MS = 50;
/** How often a poll also looks for new topics and partitions. */
const DISCOVER_MS = 1000;
/** A batch's rows are in memory, so it ends early once they take about this much. */
const MOST_BATCH_BYTES = 2 ** 27;
const PARTITIONS_AT_ONCE = 8;

/** A point in all the partitions. */
interface Place {
  readonly format: number;
  readonly offsets: Offsets;
  /** Each topic's id, by which one that was deleted and made again is told from the old. */
  readonly ids: Readonly<Record<string, string>>;
}

/** What the checkpoint holds of a planned batch. */
interface Batch {
  readonly ranges: readonly OffsetRange[];
  readonly after: Place;
}

class KafkaSource implements Source<Batch> {
  readonly description: string;
  readonly logsInput = false;
  readonly #context: SourceContext;
  readonly #values: SourceValues;
  readonly #subscription: Subscription;
  readonly #reading: Reading;
  readonly #sealed = new AbortController();
  #committed: Place = { format: PLACE_FORMAT, offsets: {}, ids: {} };
  #latest = this.#committed;
  #discoveredAt = 0;
  /** Looks take turns, so that `#latest` never goes back. */
  #looking: Promise<unknown> = Promise.resolve();
  /** Until then, fewer than `minOffsetsPerTrigger` offsets make no batch. */
  #waitsUntil = 0;
  /** What a caller of `catchUp` is waiting for, however few offsets that is. */
  #awaited = this.#committed;
  #planned: { readonly batch: Batch; readonly rows: readonly ValueRow[] } | undefined;

  constructor(context: SourceContext, cluster: Cluster) {
    const values = readOptions(SOURCE_OPTIONS, context.read.options);
    this.description = describeRead(context.read.options);
    this.#context = context;
    this.#values = values;
    this.#subscription = subscriptionOf(values);
    const onDataLoss = dataLossHandler(values.failOnDataLoss, context.log.warn);
    this.#reading = { cluster, includeHeaders: values.includeHeaders, onDataLoss };
  }

  async start(): Promise<void> {
    const { store, live, fail } = this.#context;
    const stored = await readJson<Place>(store, PLACE_KEY);
    if (stored && stored.format !== PLACE_FORMAT)
      throw unsupported(
        `format ${stored.format} of Kafka's offsets, which this checkpoint has`,
        "Use a newer release.",
      );
    this.#committed =
      stored ?? (await this.#reading.cluster.retrying("list Kafka's offsets", () => this.#firstPlace()));
    // "latest" must mean the same after a restart, even if no batch has run.
    if (!stored) await store.write([jsonChange(PLACE_KEY, this.#committed)]);
    await this.#look(true);
    if (live) this.#poll().catch(fail);
  }

  hasPending(): boolean {
    const { offsets, ids } = this.#committed;
    const behind = (place: Place): number =>
      positionsIn(place.offsets).reduce((sum, at) => sum + Math.max(0, at.offset - (offsetAt(offsets, at) ?? 0)), 0);
    const hasLost = positionsIn(offsets).some(
      (at) => (offsetAt(this.#latest.offsets, at) ?? -1) < at.offset || this.#latest.ids[at.topic] !== ids[at.topic],
    );
    const waits = this.#context.clock.now() < this.#waitsUntil && behind(this.#awaited) === 0;
    return hasLost || behind(this.#latest) >= (waits ? this.#values.minOffsetsPerTrigger : 1);
  }

  /** It reads the records too, since only their sizes tell where a batch must end. */
  async plan(): Promise<Batch | undefined> {
    if (!this.hasPending()) return undefined;
    const { ids, offsets } = this.#latest;
    const all = await this.#unread(this.#latest);
    const unread = all.filter(({ offset, end }) => offset < end);
    const { maxOffsetsPerTrigger: limit } = this.#values;
    const [ranges, rows] = await this.#fetch(
      limit === undefined ? unread : limitRanges(unread, limit),
      MOST_BATCH_BYTES,
    );
    const reached = offsetsOf([
      ...positionsIn(offsets),
      ...all,
      ...ranges.map((range) => ({ ...range, offset: range.end })),
    ]);
    const batch = { ranges, after: { format: PLACE_FORMAT, offsets: reached, ids } };
    this.#planned = { batch, rows };
    return batch;
  }

  async read(batch: Batch): Promise<Slice> {
    const planned = JSON.stringify(this.#planned?.batch) === JSON.stringify(batch) ? this.#planned : undefined;
    const rows = planned?.rows ?? (await this.#fetch(this.#withoutReplaced(batch), Number.POSITIVE_INFINITY))[1];
    return {
      data: { kind: "rows", rows },
      lost: [],
      malformedRows: 0,
      endOffset: batch.after.offsets,
      progress: [jsonChange(PLACE_KEY, batch.after)],
      unchanged: async () => true,
      committed: () => {
        this.#committed = batch.after;
        this.#planned = undefined;
        this.#waitsUntil = this.#context.clock.now() + this.#values.maxTriggerDelay;
      },
    };
  }

  async catchUp(): Promise<void> {
    await this.#look(true);
    this.#awaited = this.#latest;
    if (this.hasPending()) this.#context.wake();
  }

  async seal(): Promise<void> {
    this.#sealed.abort();
  }

  async close(): Promise<void> {
    await this.seal();
    await this.#reading.cluster.close();
  }

  async #firstPlace(): Promise<Place> {
    const { cluster } = this.#reading;
    const partitions = await requirePartitions(cluster, this.#subscription);
    const orLatest = this.#values.startingOffsetsByTimestampStrategy === "latest";
    const offsets = await resolveBound(boundOf("starting", this.#values, LATEST), partitions, cluster, orLatest);
    return { ...(await this.#endsNow(true)), offsets };
  }

  async #poll(): Promise<void> {
    const { signal } = this.#sealed;
    while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
      await this.#look(performance.now() - this.#discoveredAt > DISCOVER_MS);
      if (this.hasPending()) this.#context.wake();
    }
  }

  /** Finds where the partitions end now. Once the source is sealed, what it knows stays as it is. */
  async #look(discover: boolean): Promise<void> {
    const { signal } = this.#sealed;
    let tries = 0;
    const look = async (): Promise<void> => {
      const ends = (): Promise<Place> => this.#endsNow(tries++ > 0 || discover);
      const latest = await this.#reading.cluster.retrying("list Kafka's offsets", ends, signal);
      if (!signal.aborted) this.#latest = latest;
    };
    this.#looking = this.#looking.then(look).catch((error: unknown) => signal.aborted || Promise.reject(error));
    await this.#looking;
  }

  async #endsNow(discover: boolean): Promise<Place> {
    const { cluster } = this.#reading;
    const known = positionsIn(this.#latest.offsets);
    if (!discover) {
      const offsets = await listOffsets(cluster, atMark(known, LATEST));
      // An end that goes back may be a new topic's, whose id must then be known too.
      if (known.every((at) => (offsetAt(offsets, at) as number) >= at.offset)) return { ...this.#latest, offsets };
    }
    const topics = await cluster.topics(this.#subscription.names);
    const partitions = partitionsOf(topics, this.#subscription);
    const offsets = await listOffsets(cluster, atMark(partitions, LATEST));
    this.#discoveredAt = performance.now();
    const ids = Object.fromEntries(
      [...topics].flatMap(([name, { id }]) => (Object.hasOwn(offsets, name) ? [[name, id]] : [])),
    );
    return { format: PLACE_FORMAT, offsets, ids };
  }

  /** For each partition, what lies between the last batch and `latest`. Whatever is gone is reported on the way. */
  async #unread(latest: Place): Promise<OffsetRange[]> {
    const { cluster, onDataLoss } = this.#reading;
    const { offsets, ids } = this.#committed;
    const gone = positionsIn(offsets).filter((at) => offsetAt(latest.offsets, at) === undefined);
    if (gone.length > 0)
      onDataLoss(
        "PARTITIONS_DELETED",
        `${gone.map(nameOf).join(", ")}: these partitions were deleted, or are no longer subscribed to.`,
      );
    const ends = positionsIn(latest.offsets);
    const restarted = ends.filter((end) => {
      const offset = offsetAt(offsets, end);
      if (offset === undefined || latest.ids[end.topic] === ids[end.topic]) return offset === undefined;
      onDataLoss("PARTITION_OFFSET_CHANGED", `${nameOf(end)} was deleted and made again after offset ${offset}.`);
      return true;
    });
    const firsts = await cluster.retrying("list Kafka's offsets", () =>
      listOffsets(cluster, atMark(restarted, EARLIEST)),
    );
    return ends.map((at) => {
      const [first, end] = [offsetAt(firsts, at), at.offset];
      const offset = first ?? (offsetAt(offsets, at) as number);
      if (first)
        onDataLoss(
          "ADDED_PARTITION_DOES_NOT_START_FROM_OFFSET_ZERO",
          `The new partition ${nameOf(at)} starts at offset ${first}, not 0.`,
        );
      else if (offset > end)
        onDataLoss("PARTITION_OFFSET_CHANGED", `${nameOf(at)} ends at offset ${end}, but the query is at ${offset}.`);
      return { ...at, offset: first ?? Math.min(offset, end), end };
    });
  }

  /** The same offsets in a topic that was made again are other records. The next batch reports the loss. */
  #withoutReplaced({ ranges, after }: Batch): OffsetRange[] {
    return ranges.filter(({ topic }) => (this.#latest.ids[topic] ?? after.ids[topic]) === after.ids[topic]);
  }

  /** Each range gets its share of `mostBytes`. Gives the ranges as far as they were read, and their rows. */
  async #fetch(ranges: readonly OffsetRange[], mostBytes: number): Promise<[OffsetRange[], ValueRow[]]> {
    const total = ranges.reduce((sum, { offset, end }) => sum + end - offset, 0);
    const readOne = async (range: OffsetRange): Promise<[OffsetRange, (readonly ValueRow[])[]]> => {
      const pages: (readonly ValueRow[])[] = [];
      let room = mostBytes * ((range.end - range.offset) / total);
      for await (const { rows, bytes, next } of readPages(range, this.#reading)) {
        pages.push(rows);
        room -= bytes;
        if (room <= 0) return [{ ...range, end: next }, pages];
      }
      return [range, pages];
    };
    const results: Awaited<ReturnType<typeof readOne>>[] = [];
    for (let start = 0; start < ranges.length; start += PARTITIONS_AT_ONCE)
      results.push(...(await Promise.all(ranges.slice(start, start + PARTITIONS_AT_ONCE).map(readOne))));
    return [results.map(([range]) => range), results.flatMap(([, pages]) => pages.flat())];
  }
}

export const kafkaSource: SourceProvider = {
  options: SOURCE_OPTIONS,
  async schema(read) {
    const values = readOptions(SOURCE_OPTIONS, read.options);
    const invalid = (message: string): MillraceError => new MillraceError("INVALID_OPTION_VALUE", message);
    if ((values.endingOffsets ?? values.endingTimestamp ?? values.endingOffsetsByTimestamp) !== undefined)
      throw invalid("A stream has no ending offsets. Use spark.read, or the trigger availableNow.");
    if (values.minOffsetsPerTrigger > (values.maxOffsetsPerTrigger ?? Number.POSITIVE_INFINITY))
      throw invalid("`minOffsetsPerTrigger` is more than `maxOffsetsPerTrigger`.");
    return kafkaSchema(read);
  },
  async open(context) {
    const source = new KafkaSource(context, await Cluster.open(context.read.options, context.log));
    await source.start().catch(async (error: unknown) => {
      await source.close();
      throw error;
    });
    return source;
  },
};
