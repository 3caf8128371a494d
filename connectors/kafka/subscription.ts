// Which partitions a read takes, and where in them it starts and ends.

import { type OptionValues, readOptions } from "../../src/contracts/options.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import { suggest } from "../../src/errors/suggest.js";
import { type Field, field, T } from "../../src/plan/data-type.js";
import type { RawOptions, ReadRequest } from "../../src/plan/relation.js";
import type { Cluster, Partition, Topic } from "./cluster.js";
import { bootstrapBrokers } from "./connection-options.js";
import {
  atMark,
  EARLIEST,
  LATEST,
  listOffsets,
  nameOf,
  type Offsets,
  offsetAt,
  offsetsOf,
  positionsIn,
} from "./offsets.js";
import { SOURCE_OPTIONS } from "./options.js";

export type SourceValues = OptionValues<typeof SOURCE_OPTIONS>;

export interface Subscription {
  /** As Spark prints it. */
  readonly description: string;
  /** Undefined for a pattern. */
  readonly names?: readonly string[];
  takes(partition: Partition): boolean;
  /** Set if only these are taken. */
  readonly assigned?: readonly Partition[];
}

/** Where a read starts or ends: at one mark or time in all partitions, or at one for each. */
export interface Bound {
  readonly option: string;
  readonly byTime: boolean;
  readonly at: number | Offsets;
}

function invalid(name: string, expects: string): MillraceError {
  return new MillraceError("INVALID_OPTION_VALUE", `\`${name}\` must be ${expects}.`);
}

/** The values of a JSON object that has some, or undefined. */
function entriesOf(value: unknown): [string, unknown][] | undefined {
  const entries = typeof value === "object" && value !== null && !Array.isArray(value) ? Object.entries(value) : [];
  return entries.length > 0 ? entries : undefined;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function subscriptionOf({ subscribe, subscribePattern, assign }: SourceValues): Subscription {
  const given = [subscribe, subscribePattern, assign].filter((value) => value !== undefined);
  if (given.length !== 1) {
    const message = "A kafka read needs just one of the options `subscribe`, `subscribePattern` and `assign`.";
    throw new MillraceError(given.length === 0 ? "MISSING_OPTION" : "INVALID_OPTION_VALUE", message);
  }
  if (subscribe !== undefined) {
    const names = [...new Set(subscribe.split(",").map((name) => name.trim()))].filter(Boolean);
    if (names.length === 0) throw invalid("subscribe", "a list of topics");
    return { description: `Subscribe[${names.join(", ")}]`, names, takes: () => true };
  }
  if (subscribePattern !== undefined) {
    try {
      const pattern = new RegExp(`^(?:${new RegExp(subscribePattern).source})$`);
      return { description: `SubscribePattern[${subscribePattern}]`, takes: ({ topic }) => pattern.test(topic) };
    } catch {
      throw invalid("subscribePattern", "a regular expression");
    }
  }
  const entries = entriesOf(parsed(assign as string));
  const isList = (list: unknown): boolean =>
    Array.isArray(list) && list.every((item) => Number.isInteger(item) && item >= 0);
  if (!entries?.every(([, list]) => isList(list))) throw invalid("assign", 'JSON such as {"topic": [0, 1]}');
  const assigned = entries.flatMap(([topic, list]) => (list as number[]).map((partition) => ({ topic, partition })));
  const taken = new Set(assigned.map(nameOf));
  return {
    description: `Assign[${[...taken].join(", ")}]`,
    names: entries.map(([topic]) => topic),
    assigned,
    takes: (partition) => taken.has(nameOf(partition)),
  };
}

function parseOffsets(name: string, text: string, least: number, expects: string): Offsets {
  const value = parsed(text);
  const isEntry = ([partition, at]: [string, unknown]): boolean =>
    /^\d+$/.test(partition) && Number.isSafeInteger(at) && (at as number) >= least;
  if (entriesOf(value)?.every(([, partitions]) => entriesOf(partitions)?.every(isEntry))) return value as Offsets;
  throw invalid(name, expects);
}

/** As in Spark, one time comes before times for each partition, and those before offsets. */
export function boundOf(side: "starting" | "ending", values: SourceValues, fallback: number): Bound {
  const [time, times, offsets] = [`${side}Timestamp`, `${side}OffsetsByTimestamp`, `${side}Offsets`] as const;
  if (values[time] !== undefined) return { option: time, byTime: true, at: values[time] };
  if (values[times] !== undefined)
    return {
      option: times,
      byTime: true,
      at: parseOffsets(times, values[times], 0, 'JSON such as {"topic": {"0": 1000}}'),
    };
  const text = values[offsets]?.trim();
  const mark = text === undefined ? fallback : [LATEST, EARLIEST][["latest", "earliest"].indexOf(text.toLowerCase())];
  const expects = 'earliest, latest, or JSON such as {"topic": {"0": 23, "1": -2}}';
  return { option: offsets, byTime: false, at: mark ?? parseOffsets(offsets, text as string, EARLIEST, expects) };
}

/** Checks what needs no broker, and gives Spark's columns. */
export function kafkaSchema({ options, schema, paths }: ReadRequest): Field[] {
  const values = readOptions(SOURCE_OPTIONS, options);
  if (schema)
    throw unsupported("a schema with the kafka format", "Cast `value` to STRING, and parse it with from_json.");
  if (paths.length > 0) throw unsupported("a path with the kafka format", "Give the option `subscribe`.");
  bootstrapBrokers(options);
  subscriptionOf(values);
  boundOf("starting", values, LATEST);
  const header = T.struct([field("key", T.string), field("value", T.binary)]);
  return [
    field("key", T.binary),
    field("value", T.binary),
    field("topic", T.string),
    field("partition", T.int),
    field("offset", T.bigint),
    field("timestamp", T.timestamp),
    field("timestampType", T.int),
    ...(values.includeHeaders ? [field("headers", T.array(header))] : []),
  ];
}

export function describeRead(options: RawOptions): string {
  return `KafkaV2[${subscriptionOf(readOptions(SOURCE_OPTIONS, options)).description}]`;
}

export function partitionsOf(topics: ReadonlyMap<string, Topic>, subscription: Subscription): Partition[] {
  return [...topics.keys()]
    .sort()
    .flatMap((topic) => (topics.get(topic) as Topic).leaders.map((_, partition) => ({ topic, partition })))
    .filter(subscription.takes);
}

/** The partitions that a new read takes. One that it names must be there. */
export async function requirePartitions(cluster: Cluster, subscription: Subscription): Promise<Partition[]> {
  const topics = await cluster.topics(subscription.names);
  const partitions = partitionsOf(topics, subscription);
  const absent = subscription.names?.find((name) => !topics.has(name));
  if (absent !== undefined) {
    const known = [...(await cluster.topics(undefined)).keys()];
    throw new MillraceError("KAFKA_TOPIC_NOT_FOUND", `There is no topic \`${absent}\`.${suggest(absent, known)}`);
  }
  const beyond = subscription.assigned?.find(
    ({ topic, partition }) => partition >= (topics.get(topic) as Topic).leaders.length,
  );
  if (beyond)
    throw new MillraceError(
      "KAFKA_TOPIC_NOT_FOUND",
      `\`assign\` has ${nameOf(beyond)}, and there is no such partition.`,
    );
  return partitions;
}

/** The offsets of a bound. With `orLatest`, a time after a partition's last record stands for its end. */
export async function resolveBound(
  { option, byTime, at }: Bound,
  partitions: readonly Partition[],
  cluster: Cluster,
  orLatest: boolean,
): Promise<Offsets> {
  const given = typeof at === "number" ? atMark(partitions, at) : positionsIn(at);
  const [ours, theirs] = [partitions, given].map((list) => list.map(nameOf).sort().join(", "));
  if (ours !== theirs)
    throw new MillraceError(
      byTime ? "KAFKA_TIMESTAMP_OFFSET_DOES_NOT_MATCH_ASSIGNED" : "KAFKA_START_OFFSET_DOES_NOT_MATCH_ASSIGNED",
      `\`${option}\` must have just the partitions that are read (${ours}), but it has ${theirs}.`,
    );
  const found = await listOffsets(cluster, byTime ? given : given.filter(({ offset }) => offset < 0));
  const late = given.filter((position) => offsetAt(found, position) === -1);
  if (late.length > 0 && !orLatest) {
    const advice = "Give an earlier time, or set startingOffsetsByTimestampStrategy to latest.";
    const message = `${nameOf(late[0])} has no record at or after \`${option}\`. ${advice}`;
    throw new MillraceError("KAFKA_NO_OFFSET_FOR_TIMESTAMP", message);
  }
  return offsetsOf([...given, ...positionsIn(found), ...positionsIn(await listOffsets(cluster, atMark(late, LATEST)))]);
}
