import { MillraceError } from "../../src/errors/millrace-error.js";
import type { Cluster, Partition } from "./cluster.js";

/** A number for each partition, in the form of Spark's options and progress reports: `{"topic": {"0": 23}}`. */
export type Offsets = Readonly<Record<string, Readonly<Record<string, number>>>>;

export interface Position extends Partition {
  readonly offset: number;
}

/** The offsets from `offset` up to `end`. */
export interface OffsetRange extends Position {
  readonly end: number;
}

/** Kafka's own marks, which stand where a time or an offset can. */
export const LATEST = -1;
export const EARLIEST = -2;

export function nameOf({ topic, partition }: Partition): string {
  return `${topic}-${partition}`;
}

export function offsetAt(offsets: Offsets, { topic, partition }: Partition): number | undefined {
  return Object.hasOwn(offsets, topic) ? offsets[topic][partition] : undefined;
}

export function positionsIn(offsets: Offsets): Position[] {
  return Object.entries(offsets).flatMap(([topic, partitions]) =>
    Object.entries(partitions).map(([partition, offset]) => ({ topic, partition: Number(partition), offset })),
  );
}

/** Of two positions in one partition, the later in the list counts. */
export function offsetsOf(positions: readonly Position[]): Offsets {
  const topics = new Map<string, Record<string, number>>();
  for (const { topic, partition, offset } of positions)
    topics.set(topic, Object.assign(topics.get(topic) ?? {}, { [partition]: offset }));
  return Object.fromEntries(topics);
}

/** For each partition, the first offset whose time is `offset` or later, or -1. It throws the client's errors. */
export async function listOffsets(cluster: Cluster, times: readonly Position[]): Promise<Offsets> {
  const byLeader = new Map<Awaited<ReturnType<Cluster["leaderOf"]>>, Position[]>();
  for (const time of times) {
    const leader = await cluster.leaderOf(time);
    if (!byLeader.get(leader)?.push(time)) byLeader.set(leader, [time]);
  }
  const answers = [...byLeader].map(async ([leader, asked]) => {
    const topics = Object.entries(offsetsOf(asked)).map(([name, partitions]) => ({
      name,
      partitions: Object.entries(partitions).map(([index, time]) => ({
        partitionIndex: Number(index),
        currentLeaderEpoch: -1,
        timestamp: BigInt(time),
      })),
    }));
    const answer = await cluster.client.listOffsetsV6.api.async(leader, -1, cluster.isolation, topics);
    return answer.topics.flatMap(({ name: topic, partitions }) =>
      partitions.map(({ partitionIndex: partition, offset }) => ({ topic, partition, offset: Number(offset) })),
    );
  });
  return offsetsOf((await Promise.all(answers)).flat());
}

export function atMark(partitions: readonly Partition[], mark: number): Position[] {
  return partitions.map(({ topic, partition }) => ({ topic, partition, offset: mark }));
}

/** Spark's rule: each partition gets its share of the limit, and one whose share is under an offset still gets one. */
export function limitRanges(ranges: readonly OffsetRange[], limit: number): OffsetRange[] {
  const total = ranges.reduce((sum, { offset, end }) => sum + end - offset, 0);
  return ranges.map((range) => {
    const share = limit * ((range.end - range.offset) / total);
    return { ...range, end: Math.min(range.end, range.offset + Math.max(1, Math.floor(share))) };
  });
}

/** Told of records that are gone. `condition` is the last part of Spark's name for it. */
export type OnDataLoss = (condition: string, fault: string) => void;

export function dataLossHandler(failOnDataLoss: boolean, warn: (message: string) => void): OnDataLoss {
  return (condition, fault) => {
    if (!failOnDataLoss) return warn(`${fault} The query goes on, since failOnDataLoss is false.`);
    const advice = "To go on without what is lost, set the option failOnDataLoss to false.";
    throw new MillraceError(`KAFKA_DATA_LOSS.${condition}`, `${fault} ${advice}`);
  };
}
