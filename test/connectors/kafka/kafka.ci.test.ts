import fs from "node:fs";
import { inspect } from "node:util";
import { compatibilityPartitioner } from "@platformatic/kafka";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { sinkContract, sourceContract } from "../../../src/testing/index.js";
import { tempFolder } from "../../support/folders.js";
import { ACCOUNT, startKafka } from "../../support/servers/kafka.mjs";
import { freePorts } from "../../support/servers/server.mjs";
import { testSession } from "../../support/sessions.js";

let kafka;
beforeAll(async () => {
  kafka = await startKafka();
}, 300_000);
afterAll(() => kafka?.remove());

const WAIT = { timeout: 100_000, interval: 100 };
let topics = 0;

async function createTopic(partitions = 1, settings = {}, name = `topic${topics++}`) {
  const configs = Object.entries(settings).map(([key, value]) => ({ name: key, value }));
  await kafka.admin((admin) => admin.createTopics({ topics: [name], partitions, replicas: 1, configs }));
  await untilPartitions(name, partitions);
  return name;
}

/** A broker learns of a change a moment after it is made. */
function untilPartitions(topic, count) {
  const look = (admin) =>
    admin.metadata({ topics: [topic], forceUpdate: true }).then(
      ({ topics: all }) => all.get(topic).partitionsCount,
      () => 0,
    );
  return vi.waitUntil(async () => (await kafka.admin(look, { retries: 0 })) === count, WAIT);
}

/** Each record is its value in partition 0, or an object. */
function messagesOf(topic, records) {
  return records.map((record) => {
    const { key, value, ...rest } = typeof record === "string" ? { value: record } : record;
    return {
      topic,
      partition: 0,
      key: key && Buffer.from(key),
      value: value === null ? undefined : Buffer.from(value),
      ...rest,
    };
  });
}
const send = (topic, ...records) =>
  kafka.producer((producer) => producer.send({ messages: messagesOf(topic, records), acks: -1 }));
const numbers = (count, partition) =>
  Array.from({ length: count }, (_, index) => ({ value: `${partition}:${index}`, partition }));
const deleteBefore = (name, offset) =>
  kafka.admin((admin) => admin.deleteRecords({ topics: [{ name, partitions: [{ partition: 0, offset }] }] }));

const load = (reader, options) =>
  reader
    .format("kafka")
    .options({ ...kafka.options, ...options })
    .load();
const valuesOf = async (frame) => (await frame.selectExpr("string(value)").collectArrays()).flat();
const readAll = (spark, options) => valuesOf(load(spark.read, options));

/** A query that can be started again and again. `batches` has the values of each batch. */
function reader(spark, options) {
  const checkpointLocation = tempFolder();
  const batches = [];
  const writer = (more) =>
    load(spark.readStream, { ...options, ...more })
      .writeStream.options({ checkpointLocation })
      .foreachBatch(async (batch) => void batches.push(await valuesOf(batch)));
  return {
    batches,
    checkpointLocation,
    start: (more) => writer(more).start(),
    /** The values that were not read before. */
    async drain(more) {
      const before = batches.length;
      await (await writer(more).trigger({ availableNow: true }).start()).awaitTermination();
      return batches.slice(before).flat();
    },
  };
}

function watchWarnings() {
  const spy = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.join();
}

describe("the contracts", () => {
  const source = sourceContract(async ({ spark }) => {
    const topic = await createTopic();
    const stream = load(spark.readStream, { subscribe: topic, startingOffsets: "earliest" }).selectExpr(
      "string(value) AS value",
    );
    return { stream, add: (value) => send(topic, value) };
  });
  const sink = sinkContract(async ({ spark }) => {
    const topic = await createTopic(2);
    return {
      configure: (writer) => writer.format("kafka").options({ ...kafka.options, topic }),
      received: () => readAll(spark, { subscribe: topic }),
    };
  });
  for (const { title, run } of source) test(`the source ${title}`, run);
  for (const { title, run } of sink) test(`the sink ${title}`, run);
});

test("records have Spark's columns", async () => {
  const spark = testSession();
  const [topic, stamped] = [await createTopic(2), await createTopic(1, { "message.timestamp.type": "LogAppendTime" })];
  const headers = new Map([
    [Buffer.from("h"), Buffer.from("1")],
    [Buffer.from("h"), undefined],
  ]);
  await send(
    topic,
    { key: "k", value: "", partition: 1, timestamp: 1234n, headers },
    { value: null, partition: 1, timestamp: 1000n },
  );
  await send(stamped, { value: "v", timestamp: 5n });
  const frame = load(spark.read, { subscribe: topic, includeHeaders: true });
  expect((await frame.schema()).simpleString()).toBe(
    "struct<key:binary,value:binary,topic:string,partition:int,offset:bigint,timestamp:timestamp,timestampType:int,headers:array<struct<key:string,value:binary>>>",
  );
  expect(await frame.collectArrays()).toEqual([
    [
      Uint8Array.of(107),
      Uint8Array.of(),
      topic,
      1,
      0,
      new Date(1234),
      0,
      [
        { key: "h", value: Uint8Array.of(49) },
        { key: "h", value: null },
      ],
    ],
    [null, null, topic, 1, 1, new Date(1000), 0, null],
  ]);
  const late = load(spark.read, { subscribe: stamped }).selectExpr("timestampType", "year(timestamp) > 2000");
  expect(await late.collectArrays()).toEqual([[1, true]]);
});

test("a batch read starts and ends at offsets or at times", async () => {
  const spark = testSession();
  const topic = await createTopic(2);
  await send(
    topic,
    ...[0, 1].flatMap((partition) =>
      numbers(3, partition).map((record, index) => ({ ...record, timestamp: BigInt(1000 * index) })),
    ),
  );
  const at = (first, second) => JSON.stringify({ [topic]: { 0: first, 1: second } });
  const read = (more) => readAll(spark, { subscribe: topic, ...more });
  expect(await read({ startingOffsets: at(2, -2), endingOffsets: at(-1, 1) })).toEqual(["0:2", "1:0"]);
  expect(await read({ startingTimestamp: 1, endingTimestamp: 2000 })).toEqual(["0:1", "1:1"]);
  expect(
    await read({ startingOffsetsByTimestamp: at(2000, 9000), startingOffsetsByTimestampStrategy: "latest" }),
  ).toEqual(["0:2"]);
  expect(await readAll(spark, { assign: JSON.stringify({ [topic]: [1] }) })).toEqual(["1:0", "1:1", "1:2"]);
  await expect(read({ startingTimestamp: 9000 })).rejects.toThrow(/has no record at or after/);
  await expect(read({ startingOffsets: "latest" })).rejects.toThrow(/cannot be latest/);
  await expect(read({ startingOffsets: JSON.stringify({ [topic]: { 0: 1 } }) })).rejects.toMatchObject({
    code: "KAFKA_START_OFFSET_DOES_NOT_MATCH_ASSIGNED",
  });
  await expect(read({ endingOffsets: at(9, 9) })).rejects.toThrow(/KAFKA_DATA_LOSS/);
  await expect(readAll(spark, { subscribe: `${topic}x` })).rejects.toThrow(/no topic .*Did you mean/);
});

test("a stream starts at the latest offsets of its first run, or at those given", async () => {
  const spark = testSession();
  const topic = await createTopic();
  await send(topic, "a", "b");
  const latest = reader(spark, { subscribe: topic });
  expect(await latest.drain()).toEqual([]);
  await send(topic, "c");
  expect(await latest.drain({ startingOffsets: "earliest" })).toEqual(["c"]);
  expect(
    await reader(spark, { subscribe: topic, startingOffsets: JSON.stringify({ [topic]: { 0: 1 } }) }).drain(),
  ).toEqual(["b", "c"]);
});

test("maxOffsetsPerTrigger is shared among the partitions, and minOffsetsPerTrigger waits", async () => {
  const spark = testSession();
  const topic = await createTopic(3);
  await send(topic, ...numbers(20, 0), ...numbers(10, 1), ...numbers(1, 2));
  const { batches, drain, start } = reader(spark, { subscribe: topic, startingOffsets: "earliest" });
  expect(await drain({ maxOffsetsPerTrigger: 10 })).toHaveLength(31);
  expect(batches[0]).toEqual([...numbers(6, 0), ...numbers(3, 1), ...numbers(1, 2)].map(({ value }) => value));

  const query = await start({ minOffsetsPerTrigger: 3 });
  await send(topic, "first");
  await query.processAllAvailable();
  for (const value of "abc") await send(topic, value);
  await vi.waitUntil(() => batches.at(-1).includes("c"), WAIT);
  expect(batches.at(-1)).toEqual(["a", "b", "c"]);
  await query.processAllAvailable();
  expect(query.lastProgress.sources[0].description).toBe(`KafkaV2[Subscribe[${topic}]]`);
  expect(query.lastProgress.sources[0].endOffset).toEqual({ [topic]: { 0: 24, 1: 10, 2: 1 } });
});

test("a backlog that is too large for memory comes in several batches", async () => {
  const spark = testSession();
  const topic = await createTopic(2);
  const records = spark.range(170).selectExpr("repeat('x', 900000) AS value");
  await records.write
    .format("kafka")
    .options({ ...kafka.options, topic })
    .save();
  const counts = [];
  const query = await load(spark.readStream, { subscribe: topic, startingOffsets: "earliest" })
    .writeStream.foreachBatch(async (batch) => void counts.push(await batch.count()))
    .trigger({ availableNow: true })
    .start();
  await query.awaitTermination();
  expect(counts).toEqual([150, 20]);
});

test("new partitions and topics are read from their start, with no prompting", async () => {
  const topic = await createTopic(1, {}, "grow-1");
  const { batches, start } = reader(testSession(), { subscribePattern: "grow-\\d" });
  await start();
  await kafka.admin((admin) => admin.createPartitions({ topics: [{ name: topic, count: 2, assignments: null }] }));
  await untilPartitions(topic, 2);
  await send(topic, { value: "new partition", partition: 1 });
  await send(await createTopic(1, {}, "grow-22"), "no match");
  await send(await createTopic(1, {}, "grow-2"), "new topic");
  await vi.waitFor(() => expect(batches.flat()).toEqual(["new partition", "new topic"]), WAIT);
});

describe("failOnDataLoss", () => {
  const deleteTopic = async (topic) => {
    await kafka.admin((admin) => admin.deleteTopics({ topics: [topic] }));
    await untilPartitions(topic, 0);
  };
  test.each([
    [
      "records expire",
      "COULD_NOT_READ_OFFSET_RANGE",
      ["c"],
      (topic) => send(topic, "b", "c").then(() => deleteBefore(topic, 2n)),
    ],
    ["the topic is deleted", "PARTITIONS_DELETED", [], deleteTopic],
    [
      "the topic is made again, and is as long as before",
      "PARTITION_OFFSET_CHANGED",
      ["x", "y"],
      async (topic) => {
        await deleteTopic(topic);
        await send(await createTopic(1, {}, topic), "x", "y");
      },
    ],
  ])("when %s", async (_, condition, rest, lose) => {
    const topic = await createTopic();
    const { drain } = reader(testSession(), { subscribe: topic, startingOffsets: "earliest" });
    const warnings = watchWarnings();
    await send(topic, "a");
    await drain();
    await lose(topic);
    await expect(drain()).rejects.toMatchObject({ code: `KAFKA_DATA_LOSS.${condition}` });
    expect(await drain({ failOnDataLoss: false })).toEqual(rest);
    expect(warnings()).toContain("goes on, since failOnDataLoss is false");
    expect(await drain()).toEqual([]);
  });
});

test("the gaps in a compacted topic are no loss", async () => {
  const spark = testSession();
  const topic = await createTopic(1, {
    "cleanup.policy": "compact",
    "segment.ms": "1",
    "min.cleanable.dirty.ratio": "0",
  });
  for (const [index, key] of [..."abaacb"].entries())
    await send(topic, { key, value: key + index, timestamp: BigInt(1000 * (index + 1)) });
  await send(topic, { key: "end", value: "end" });
  const kept = ["a3", "c4", "b5", "end"];
  await vi.waitFor(async () => expect(await readAll(spark, { subscribe: topic })).toEqual(kept), WAIT);
  const startingOffsets = JSON.stringify({ [topic]: { 0: 0 } });
  expect(await reader(spark, { subscribe: topic, startingOffsets, maxOffsetsPerTrigger: 1 }).drain()).toEqual(kept);
});

test("read_committed leaves out aborted and open transactions, however the fetches fall", async () => {
  const spark = testSession();
  const topic = await createTopic();
  const committed = { subscribe: topic, startingOffsets: "earliest", "kafka.isolation.level": "read_committed" };
  const tiny = reader(spark, { ...committed, "kafka.max.partition.fetch.bytes": 1, maxOffsetsPerTrigger: 2 });
  const untilRead = (expected) =>
    vi.waitFor(async () => expect(await readAll(spark, committed)).toEqual(expected), WAIT);
  const work = async (producer) => {
    const transact = async (...values) => {
      const transaction = await producer.beginTransaction();
      for (const value of values) await transaction.send({ messages: messagesOf(topic, [value]) });
      return transaction;
    };
    await (await transact("no1", "no2")).abort();
    await (await transact("yes1")).commit();
    await (await transact("no3")).abort();
    const open = await transact("yes2");
    await send(topic, "plain");
    await untilRead(["yes1"]);
    expect(await tiny.drain()).toEqual(["yes1"]);
    await open.commit();
  };
  await kafka.producer(work, { transactionalId: topic, retries: 500 });
  await untilRead(["yes1", "yes2", "plain"]);
  expect(await tiny.drain()).toEqual(["yes2", "plain"]);
  expect(await readAll(spark, { subscribe: topic })).toEqual(["no1", "no2", "yes1", "no3", "yes2", "plain"]);
});

test.each(["gzip", "snappy", "lz4"])("%s is read as Java writes it, and written", async (codec) => {
  const spark = testSession();
  const rows = spark.range(3000).selectExpr("rpad(id, 100, 'x') AS value");
  // A broker decodes what it is sent, and encodes it again if the topic has another codec.
  for (const [sent, stored] of [
    ["none", codec],
    [codec, "uncompressed"],
  ]) {
    const topic = await createTopic(1, { "compression.type": stored });
    await rows.write
      .format("kafka")
      .options({ ...kafka.options, topic, "kafka.compression.type": sent })
      .save();
    expect(await readAll(spark, { subscribe: topic })).toEqual(await valuesOf(rows));
  }
});

test("the sink takes topics, keys, partitions and headers from columns, and keeps the order", async () => {
  const spark = testSession();
  const topic = await createTopic(3);
  const save = (frame, more) =>
    frame.write
      .format("kafka")
      .options({ ...kafka.options, ...more })
      .save();
  await save(
    spark.range(5000).selectExpr(`'${topic}' AS topic`, "string(id % 10) AS KEY", "rpad(id, 1000, ' ') AS value", "id"),
  );
  const rows = await load(spark.read, { subscribe: topic })
    .selectExpr("string(key)", "partition", "int(string(value))")
    .collectArrays();
  const expected = Array.from({ length: 5000 }, (_, id) => [
    `${id % 10}`,
    compatibilityPartitioner({}, Buffer.from(`${id % 10}`)) % 3,
    id,
  ]);
  expect(rows).toEqual(expected.sort((a, b) => a[1] - b[1]));

  const headers = "array(named_struct('key', 'h', 'value', x'01'), named_struct('key', 'h', 'value', binary(null)))";
  await save(spark.sql(`SELECT string(null) AS value, 0 AS partition, ${headers} AS headers`), {
    topic: "made-on-demand",
  });
  const made = load(spark.read, { subscribe: "made-on-demand", includeHeaders: true });
  expect(await made.selectExpr("key", "value", `headers = ${headers}`).collectArrays()).toEqual([[null, null, true]]);

  await expect(save(spark.sql("SELECT 'v' value, 3 partition"), { topic })).rejects.toThrow(/has only 0 to 2/);
  await expect(save(spark.sql("SELECT 'v' value, string(null) topic"))).rejects.toThrow(/KAFKA_NULL_TOPIC_IN_DATA/);
  await expect(save(spark.sql("SELECT repeat('v', 2000000) value"), { topic })).rejects.toThrow(
    /KAFKA_REQUEST_FAILED.*larger/,
  );
});

describe("security", () => {
  const jaas = (password) =>
    `org.apache.kafka.common.security.plain.PlainLoginModule required username="tester" password="${password}";`;
  const over = (protocol, more) => ({
    "kafka.bootstrap.servers": kafka.servers[protocol],
    "kafka.security.protocol": protocol,
    "kafka.ssl.truststore.type": "PEM",
    "kafka.ssl.truststore.location": kafka.certificate,
    "kafka.sasl.jaas.config": jaas(ACCOUNT.password),
    ...more,
  });

  test.each([
    ["SSL", () => ({ "kafka.ssl.keystore.type": "PEM", "kafka.ssl.keystore.location": kafka.keyStore })],
    ["SSL", () => ({ "kafka.ssl.keystore.location": kafka.pkcs12, "kafka.ssl.keystore.password": ACCOUNT.password })],
    ["SASL_PLAINTEXT", () => ({ "kafka.sasl.mechanism": "PLAIN" })],
    ["SASL_SSL", () => ({ "kafka.sasl.mechanism": "SCRAM-SHA-512" })],
  ])("%s writes and reads, and stores no secret", async (protocol, more) => {
    const spark = testSession();
    const topic = await createTopic();
    const options = over(protocol, more());
    await spark
      .sql("SELECT 'v' AS value")
      .write.format("kafka")
      .options({ ...options, topic })
      .save();
    const { drain, checkpointLocation } = reader(spark, { ...options, subscribe: topic, startingOffsets: "earliest" });
    expect(await drain()).toEqual(["v"]);
    for (const entry of fs.readdirSync(checkpointLocation, { recursive: true, withFileTypes: true }))
      if (entry.isFile())
        expect(fs.readFileSync(`${entry.parentPath}/${entry.name}`, "latin1")).not.toContain(ACCOUNT.password);
  });

  test("a wrong address, password or certificate is told at the start, with no secret", async () => {
    const spark = testSession();
    const wrong = { "kafka.sasl.jaas.config": jaas("not-the-word") };
    for (const [options, message] of [
      [over("SASL_PLAINTEXT", wrong), /KAFKA_AUTHENTICATION_FAILED/],
      [over("SASL_SSL", { ...wrong, "kafka.sasl.mechanism": "SCRAM-SHA-512" }), /KAFKA_AUTHENTICATION_FAILED/],
      [over("SASL_SSL", { "kafka.ssl.truststore.location": undefined }), /KAFKA_CONNECTION_FAILED.*self-signed/],
      [
        over("SASL_SSL", { "kafka.bootstrap.servers": kafka.servers.SASL_SSL.replace("127.0.0.1", "localhost") }),
        /does not match/,
      ],
      [over("SSL"), /KAFKA_CONNECTION_FAILED/],
      [over("SSL", { "kafka.security.protocol": "PLAINTEXT" }), /KAFKA_CONNECTION_FAILED.*security.protocol/],
      [
        over("SASL_SSL", { "kafka.bootstrap.servers": `127.0.0.1:${(await freePorts(1))[0]}` }),
        /KAFKA_CONNECTION_FAILED.*ECONNREFUSED/,
      ],
    ]) {
      const error = await reader(spark, { ...options, subscribe: "any" })
        .start()
        .catch((thrown) => thrown);
      expect.soft(error.message).toMatch(message);
      expect(inspect(error, { depth: 9 })).not.toMatch(/not-the-word|s3cret-word/);
    }
  });
});

test("a source and a sink outlast a restart of the broker, and a query can be stopped meanwhile", async () => {
  const spark = testSession();
  const [input, output] = [await createTopic(), await createTopic()];
  const warnings = watchWarnings();
  const stream = load(spark.readStream, { subscribe: input });
  const copy = await stream.writeStream
    .format("kafka")
    .options({ ...kafka.options, topic: output })
    .start();
  const stopped = await reader(spark, { subscribe: input }).start();
  const impatient = await reader(spark, { subscribe: input, "kafka.default.api.timeout.ms": 1 }).start();
  await send(input, "before");
  await copy.processAllAvailable();
  await kafka.stop();
  await expect(impatient.awaitTermination()).rejects.toMatchObject({ code: "KAFKA_CONNECTION_FAILED" });
  await vi.waitUntil(() => warnings().includes("Trying again"), WAIT);
  await stopped.stop();
  await kafka.start();
  await send(input, "after");
  await copy.processAllAvailable();
  expect(await readAll(spark, { subscribe: output })).toEqual(["before", "after"]);
}, 240_000);
