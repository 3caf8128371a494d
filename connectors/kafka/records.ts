import type { fetchV12, RecordsBatch } from "@platformatic/kafka";
import type { ValueRow } from "../../src/plan/value.js";
import { type Cluster, hasFault, UNKNOWN_TOPIC } from "./cluster.js";
import { atMark, EARLIEST, listOffsets, nameOf, type OffsetRange, type OnDataLoss, offsetAt } from "./offsets.js";

/** Bits of a batch's attributes. */
const LOG_APPEND_TIME = 0x08;
const TRANSACTIONAL = 0x10;
const CONTROL = 0x20;
/** About what a row takes in memory, beside its bytes. */
const ROW_OVERHEAD_BYTES = 400;
/** A new leader serves no record that it does not yet know to be replicated, so an empty answer may be early. */
const MOST_EMPTY_FETCHES = 20;
const EMPTY_FETCH_WAIT_MS = 500;

export interface Reading {
  readonly cluster: Cluster;
  readonly includeHeaders: boolean;
  readonly onDataLoss: OnDataLoss;
  readonly signal?: AbortSignal;
}

/** The records of one fetch. `next` is the offset after them, and after whatever gaps and markers lie among them. */
export interface Page {
  readonly rows: readonly ValueRow[];
  readonly bytes: number;
  readonly next: number;
}

type Fetched = Pick<fetchV12.FetchResponsePartition, "records" | "abortedTransactions">;

/** The batches of data, without those of aborted transactions. Such a one runs from its first offset to its marker. */
function visibleBatches({ records = [], abortedTransactions }: Fetched): RecordsBatch[] {
  const waiting = (abortedTransactions ?? []).toSorted((a, b) => Number(b.firstOffset - a.firstOffset));
  const aborting = new Set<bigint>();
  return records.filter(({ firstOffset, lastOffsetDelta, attributes, producerId, records: [first] }) => {
    while (waiting.length > 0 && waiting[waiting.length - 1].firstOffset <= firstOffset + BigInt(lastOffsetDelta))
      aborting.add((waiting.pop() as (typeof waiting)[number]).producerId);
    if ((attributes & CONTROL) === 0) return !(attributes & TRANSACTIONAL && aborting.has(producerId));
    if (first?.key?.readInt16BE(2) === 0) aborting.delete(producerId);
    return false;
  });
}

function pageOf(
  fetched: Fetched,
  { topic, partition, offset: start, end }: OffsetRange,
  includeHeaders: boolean,
): Page {
  const rows: ValueRow[] = [];
  let bytes = 0;
  for (const { firstOffset, firstTimestamp, maxTimestamp, attributes, records } of visibleBatches(fetched)) {
    const byBroker = (attributes & LOG_APPEND_TIME) !== 0;
    for (const { offsetDelta, timestampDelta, key, value, headers } of records) {
      const offset = Number(firstOffset) + offsetDelta;
      if (offset < start || offset >= end) continue;
      const time = byBroker ? maxTimestamp : firstTimestamp + timestampDelta;
      const row = [key, value, topic, partition, BigInt(offset), time * 1000n, Number(byBroker)];
      const pairs = includeHeaders && headers.length > 0 ? headers.map(([name, held]) => [String(name), held]) : null;
      rows.push(includeHeaders ? [...row, pairs] : row);
      bytes += ROW_OVERHEAD_BYTES + (key?.length ?? 0) + (value?.length ?? 0);
    }
  }
  const last = fetched.records?.at(-1);
  const next = last ? Number(last.firstOffset) + last.lastOffsetDelta + 1 : start;
  return { rows, bytes, next: Math.min(Math.max(next, start), end) };
}

/** A number if the offset is not in the partition: the first that is, or infinity if the partition is gone. */
async function fetchFrom(range: OffsetRange, cluster: Cluster): Promise<Fetched | number> {
  const { topic, partition, offset, end } = range;
  // A short range is common, and a full fetch for it would be decoded only to be dropped.
  const most = Math.min(cluster.values["kafka.max.partition.fetch.bytes"], Math.max(2 ** 16, (end - offset) * 2 ** 10));
  const asked = {
    partition,
    fetchOffset: BigInt(offset),
    partitionMaxBytes: most,
    currentLeaderEpoch: -1,
    lastFetchedEpoch: -1,
  };
  // In this version of the request, the client sends `topicId` as the topic's name.
  const topics = [{ topicId: topic, partitions: [asked] }];
  try {
    const leader = await cluster.leaderOf(range);
    const { fetchV12: fetch } = cluster.client;
    const answer = await fetch.api.async(
      leader,
      EMPTY_FETCH_WAIT_MS,
      1,
      most,
      cluster.isolation,
      0,
      -1,
      topics,
      [],
      "",
    );
    return answer.responses[0]?.partitions[0] ?? { abortedTransactions: [] };
  } catch (error) {
    if (hasFault(error, "OFFSET_OUT_OF_RANGE"))
      return offsetAt(await listOffsets(cluster, atMark([range], EARLIEST)), range) as number;
    if (!hasFault(error, UNKNOWN_TOPIC)) throw error;
    if ((await cluster.topics([topic])).has(topic)) throw error;
    return Number.POSITIVE_INFINITY;
  }
}

/** The range's records in order. Offsets that compaction or transactions have left empty are no loss. */
export async function* readPages(
  range: OffsetRange,
  { cluster, includeHeaders, onDataLoss, signal }: Reading,
): AsyncIterable<Page> {
  const { end } = range;
  for (let offset = range.offset, empty = 0; offset < end; ) {
    const rest = { ...range, offset };
    const fetched = await cluster.retrying(`read ${nameOf(range)}`, () => fetchFrom(rest, cluster), signal);
    let page = typeof fetched === "number" ? undefined : pageOf(fetched, rest, includeHeaders);
    empty = page?.next === offset ? empty + 1 : 0;
    if (!page || empty > MOST_EMPTY_FETCHES) {
      const next = typeof fetched === "number" && fetched > offset ? Math.min(fetched, end) : end;
      const fault = `Offsets ${offset} to ${next - 1} of ${nameOf(range)} are not in Kafka: they have expired, or were deleted.`;
      onDataLoss("COULD_NOT_READ_OFFSET_RANGE", fault);
      page = { rows: [], bytes: 0, next };
    }
    offset = page.next;
    yield page;
  }
}
