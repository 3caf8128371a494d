import { durationOption } from "../../src/contracts/duration.js";
import { type Declarations, option } from "../../src/contracts/options.js";
import { withoutEffect } from "../../src/contracts/tuning-options.js";

const TUNING = `group.id session.timeout.ms heartbeat.interval.ms max.poll.records max.poll.interval.ms fetch.min.bytes
  fetch.max.bytes fetch.max.wait.ms metadata.max.age.ms connections.max.idle.ms reconnect.backoff.ms retry.backoff.ms
  reconnect.backoff.max.ms receive.buffer.bytes send.buffer.bytes client.dns.lookup client.rack linger.ms batch.size
  buffer.memory retries max.block.ms max.in.flight.requests.per.connection enable.idempotence ssl.protocol
  ssl.enabled.protocols ssl.truststore.password`;

/** The Java client's properties, which Spark passes on without `kafka.`. */
export const CLIENT_OPTIONS = {
  "kafka.bootstrap.servers": option.text("Brokers, as `host:port` with commas between them. Required.", undefined),
  "kafka.client.id": option.text("The name by which the brokers know this client.", "millrace"),
  "kafka.request.timeout.ms": option.integer("How long one request may take.", 30_000, 1, 2 ** 31 - 1),
  "kafka.default.api.timeout.ms": {
    ...option.integer("For how long a broker that was there is waited for.", 120_000, 0),
    aliases: ["kafka.delivery.timeout.ms"],
  },
  "kafka.security.protocol": option.choice(
    "Whether there is TLS, and SASL.",
    ["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"],
    "PLAINTEXT",
  ),
  "kafka.sasl.mechanism": option.choice("How SASL signs in.", ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"], "PLAIN"),
  "kafka.sasl.jaas.config": option.text(
    'A login module, as in `…PlainLoginModule required username="…" password="…";`.',
    undefined,
  ),
  "kafka.ssl.endpoint.identification.algorithm": option.text("Empty to take a certificate for any name.", "https"),
  "kafka.ssl.truststore.type": option.text("A trust store must be PEM.", "PEM"),
  "kafka.ssl.truststore.location": option.text(
    "A PEM file of the certificates to trust. By default Node's own authorities are.",
    undefined,
  ),
  "kafka.ssl.truststore.certificates": option.text("The certificates to trust, as PEM text.", undefined),
  "kafka.ssl.keystore.type": option.text("A key store may be PEM or PKCS12.", "PEM"),
  "kafka.ssl.keystore.location": option.text("A file with the client's key and certificate.", undefined),
  "kafka.ssl.keystore.password": option.text("The password of a PKCS12 file.", undefined),
  "kafka.ssl.keystore.key": option.text("The client's key, as PEM text.", undefined),
  "kafka.ssl.keystore.certificate.chain": option.text("The client's certificate, as PEM text.", undefined),
  "kafka.ssl.key.password": option.text("The password of the client's key.", undefined),
  "kafka.isolation.level": option.choice(
    "`read_committed` leaves out aborted transactions, and waits for open ones.",
    ["read_uncommitted", "read_committed"],
    "read_uncommitted",
  ),
  "kafka.max.partition.fetch.bytes": option.integer(
    "How many bytes one request reads from a partition.",
    2 ** 20,
    1,
    2 ** 30,
  ),
  "kafka.acks": option.choice("How many replicas must have a record.", ["all", "-1", "1"], "all"),
  "kafka.compression.type": option.choice("The codec.", ["none", "gzip", "snappy", "lz4", "zstd"], "none"),
  "kafka.max.request.size": option.integer("How many bytes one request writes.", 2 ** 20, 1024, 2 ** 30),
  ...withoutEffect(...TUNING.split(/\s+/).map((name) => `kafka.${name}`)),
} satisfies Declarations;

export const SOURCE_OPTIONS = {
  ...CLIENT_OPTIONS,
  subscribe: option.text("Topics, with commas between them.", undefined),
  subscribePattern: option.text("A regular expression that matches whole names of topics.", undefined),
  assign: option.text('Partitions, as in `{"topic": [0, 1]}`.', undefined),
  startingOffsets: option.text(
    '`latest` (the default of a stream), `earliest` (of a batch read), or offsets as in `{"topic": {"0": 23, "1": -2}}`.',
    undefined,
  ),
  startingTimestamp: option.integer("The time, in milliseconds, of the first record.", undefined, 0),
  startingOffsetsByTimestamp: option.text('Times for each partition, as in `{"topic": {"0": 1000}}`.', undefined),
  startingOffsetsByTimestampStrategy: option.choice(
    "What a time after the last record does.",
    ["error", "latest"],
    "error",
  ),
  endingOffsets: option.text("In a batch read, `latest` or the offsets to stop before.", undefined),
  endingTimestamp: option.integer("In a batch read, the time to stop before.", undefined, 0),
  endingOffsetsByTimestamp: option.text("In a batch read, the time to stop before in each partition.", undefined),
  failOnDataLoss: option.flag(
    "Whether expired records, or a topic that was deleted or made again, end the query. False gives a warning.",
    true,
  ),
  includeHeaders: option.flag("Adds the column `headers`, an `ARRAY<STRUCT<key: STRING, value: BINARY>>`.", false),
  maxOffsetsPerTrigger: option.integer(
    "The most offsets in a batch, shared among the partitions by their backlogs.",
    undefined,
  ),
  minOffsetsPerTrigger: option.integer("How many offsets a batch waits for.", 1),
  maxTriggerDelay: durationOption("The longest that a batch waits for `minOffsetsPerTrigger`.", 15 * 60_000),
  ...withoutEffect("minPartitions", "maxRecordsPerPartition", "groupIdPrefix", "kafkaConsumer.pollTimeoutMs"),
  ...withoutEffect("fetchOffset.numRetries", "fetchOffset.retryIntervalMs"),
} satisfies Declarations;

export const SINK_OPTIONS = {
  ...CLIENT_OPTIONS,
  topic: option.text("The topic of every record, in place of the column `topic`.", undefined),
} satisfies Declarations;
