import type { MessageRecord } from "@platformatic/kafka";
import type { BatchSink, HeldOutput } from "../../src/contracts/batch-connector.js";
import { readOptions } from "../../src/contracts/options.js";
import type { SinkProvider } from "../../src/contracts/sink.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type Field, simpleString, T, typeSql } from "../../src/plan/data-type.js";
import { column, type Expression, literal } from "../../src/plan/expression.js";
import type { RawOptions, Relation } from "../../src/plan/relation.js";
import type { Value, ValueRow } from "../../src/plan/value.js";
import { Cluster, UNKNOWN_TOPIC } from "./cluster.js";
import { bootstrapBrokers } from "./connection-options.js";
import { nameOf } from "./offsets.js";
import { SINK_OPTIONS } from "./options.js";

/** The columns of a record, with the types that each may have. */
const COLUMNS = {
  topic: ["string"],
  partition: ["int"],
  key: ["string", "binary"],
  value: ["string", "binary"],
  headers: ["array<struct<key:string,value:binary>>"],
};
/** At most what the protocol adds to a record or a header, and to a batch of records. */
const RECORD_OVERHEAD_BYTES = 32;
const BATCH_OVERHEAD_BYTES = 512;

/** Checks the columns, and gives the plan that picks them in the order of `COLUMNS`. Others are ignored. */
function recordsPlan(schema: readonly Field[], options: RawOptions): (rows: Relation) => Relation {
  const { topic } = readOptions(SINK_OPTIONS, options);
  bootstrapBrokers(options);
  const columns = Object.entries(COLUMNS).map(([name, types]): Expression => {
    if (name === "topic" && topic !== undefined) return literal(topic.trim(), T.string);
    const index = schema.findIndex((candidate) => candidate.name.toLowerCase() === name);
    if (index < 0 && name === "topic")
      throw new MillraceError("MISSING_OPTION", "Writing to Kafka needs the option `topic`, or a column `topic`.");
    if (index < 0 && name === "value")
      throw new MillraceError(
        "UNRESOLVED_COLUMN.WITH_SUGGESTION",
        "Writing to Kafka needs a column `value`, such as to_json(struct(*)) AS value.",
      );
    if (index < 0) return literal(null, T.string);
    if (types.includes(simpleString(schema[index].type))) return column(`c${index}`);
    const message = `For Kafka, \`${name}\` must be ${types.join(" or ").toUpperCase()}, but it is ${typeSql(schema[index].type)}. Cast it.`;
    throw new MillraceError("UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE", message);
  });
  const names = schema.map((_, index) => `c${index}`);
  return (input) => ({ kind: "project", input: { kind: "toDF", input, names }, columns });
}

/** The client sends a missing key or value as null. */
function bytesOf(value: Value): Buffer {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  return (value === null ? undefined : Buffer.from(value as string)) as Buffer;
}

function sizeOf({ key, value, headers = new Map() }: MessageRecord): number {
  const parts = [[key, value], ...headers];
  return parts.reduce((sum, [a, b]) => sum + RECORD_OVERHEAD_BYTES + (a?.length ?? 0) + (b?.length ?? 0), 0);
}

/** Sends each partition's records in order, and one request at a time, so that a retry cannot reorder them. */
class Producer {
  readonly #cluster: Cluster;
  /** Records with no key take the partitions in turn. */
  #turn = 0;

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
  }

  async write({ rows, pages }: HeldOutput, plan: (rows: Relation) => Relation): Promise<void> {
    const counts = new Map<string, number>();
    for await (const page of pages(plan(rows))) {
      const byPartition = new Map<string, MessageRecord[]>();
      for (const row of page.rows) {
        const topic = row[0] as string | null;
        if (topic === null)
          throw new MillraceError(
            "KAFKA_NULL_TOPIC_IN_DATA",
            "A row's `topic` is null. Filter it out, or give the option `topic`.",
          );
        if (!counts.has(topic)) counts.set(topic, await this.partitionCount(topic));
        const record = this.#recordOf(row, counts.get(topic) as number);
        const name = `${record.partition} ${topic}`;
        if (!byPartition.get(name)?.push(record)) byPartition.set(name, [record]);
      }
      const results = await Promise.allSettled([...byPartition.values()].map((records) => this.#sendAll(records)));
      for (const result of results) if (result.status === "rejected") throw result.reason;
    }
  }

  /** As with Spark, a broker that makes topics on demand makes this one. */
  partitionCount(topic: string): Promise<number> {
    const cluster = this.#cluster;
    return cluster.retrying(`write to the topic ${topic}`, async () => {
      const found = (await cluster.topics([topic], true)).get(topic);
      if (!found) throw new cluster.client.ProtocolError(UNKNOWN_TOPIC);
      return found.leaders.length;
    });
  }

  #recordOf([topic, given, keyValue, value, pairs]: ValueRow, count: number): MessageRecord {
    const key = bytesOf(keyValue);
    // This is the Java client's rule, so a key has the same partition whichever writes it.
    const partition =
      (given as number | null) ?? (key ? this.#cluster.client.murmur2(key) & 0x7fffffff : this.#turn++) % count;
    if (partition < 0 || partition >= count)
      throw new MillraceError(
        "KAFKA_TOPIC_NOT_FOUND",
        `A row's \`partition\` is ${partition}, but ${topic} has only 0 to ${count - 1}.`,
      );
    const headers = (pairs as readonly (ValueRow | null)[] | null)?.map((pair): [Buffer, Buffer] => {
      if (typeof pair?.[0] === "string") return [bytesOf(pair[0]), bytesOf(pair[1])];
      throw new MillraceError("NOT_NULL_ASSERT_VIOLATION", "A Kafka header's `key` is null. Filter that header out.");
    });
    return { topic: topic as string, partition, key, value: bytesOf(value), headers: headers && new Map(headers) };
  }

  async #sendAll(records: readonly MessageRecord[]): Promise<void> {
    const room = this.#cluster.values["kafka.max.request.size"] - BATCH_OVERHEAD_BYTES;
    for (let start = 0, end = 1; start < records.length; start = end++) {
      for (let size = sizeOf(records[start]); end < records.length && size + sizeOf(records[end]) <= room; end++)
        size += sizeOf(records[end]);
      await this.#send(records.slice(start, end));
    }
  }

  async #send(records: MessageRecord[]): Promise<void> {
    const cluster = this.#cluster;
    const {
      "kafka.acks": acks,
      "kafka.compression.type": compression,
      "kafka.request.timeout.ms": timeout,
    } = cluster.values;
    const place = { topic: records[0].topic, partition: records[0].partition as number };
    await cluster.retrying(`write to ${nameOf(place)}`, async () =>
      cluster.client.produceV9.api.async(await cluster.leaderOf(place), acks === "1" ? 1 : -1, timeout, records, {
        compression,
      }),
    );
  }
}

export const kafkaSink: SinkProvider = {
  options: SINK_OPTIONS,
  check: ({ options }) => void bootstrapBrokers(options),
  async open({ request: { options }, schema, log, pages }) {
    const plan = recordsPlan(schema, options);
    const cluster = await Cluster.open(options, log);
    await cluster
      .retrying("reach Kafka", () => cluster.topics([]))
      .catch(async (error: unknown) => {
        await cluster.close();
        throw error;
      });
    const producer = new Producer(cluster);
    return {
      description: `KafkaSink[${readOptions(SINK_OPTIONS, options).topic ?? "the column topic"}]`,
      close: () => cluster.close(),
      async write(batch) {
        await producer.write({ schema, rows: await batch.hold(), pages }, plan);
        return null;
      },
    };
  },
};

export const kafkaBatchSink: BatchSink = {
  options: SINK_OPTIONS,
  async write({ options, mode, schema, log, hold }) {
    if (mode === "overwrite" || mode === "ignore")
      throw new MillraceError(
        "INVALID_SAVE_MODE",
        `Records can only be added to Kafka. Use the mode "append", not "${mode}".`,
      );
    const plan = recordsPlan(schema, options);
    const cluster = await Cluster.open(options, log);
    try {
      await cluster.retrying("reach Kafka", () => cluster.topics([]));
      await new Producer(cluster).write(await hold(), plan);
    } finally {
      await cluster.close();
    }
  },
};
