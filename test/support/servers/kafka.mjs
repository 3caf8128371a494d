import fs from "node:fs";
import path from "node:path";
import { Admin, Producer } from "@platformatic/kafka";
import { freePorts, install, JAVA_FLAGS, makeCertificate, run, Server } from "./server.mjs";

export const ACCOUNT = { username: "tester", password: "s3cret-word" };

/** One broker with a listener of each kind: `servers` has their addresses. Its TLS listener asks for a client's certificate. */
export async function startKafka() {
  const jars = path.join(await install("kafka"), "*");
  const server = new Server();
  const [controller, ...ports] = await freePorts(5);
  const protocols = ["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"];
  const servers = Object.fromEntries(protocols.map((protocol, index) => [protocol, `127.0.0.1:${ports[index]}`]));
  const { key, certificate } = await makeCertificate(server.folder);
  const keyStore = path.join(server.folder, "keystore.pem");
  fs.writeFileSync(keyStore, fs.readFileSync(key, "utf8") + fs.readFileSync(certificate, "utf8"));
  const pkcs12 = path.join(server.folder, "keystore.p12");
  await run("openssl", ["pkcs12", "-export", "-in", keyStore, "-out", pkcs12, "-passout", `pass:${ACCOUNT.password}`]);
  const listeners = protocols.map((protocol) => `${protocol}://${servers[protocol]}`).join(",");
  const plain = `org.apache.kafka.common.security.plain.PlainLoginModule required user_tester="${ACCOUNT.password}";`;
  const properties = `
    process.roles=broker,controller
    node.id=1
    controller.quorum.voters=1@127.0.0.1:${controller}
    controller.listener.names=CONTROLLER
    listeners=${listeners},CONTROLLER://127.0.0.1:${controller}
    advertised.listeners=${listeners}
    listener.security.protocol.map=CONTROLLER:PLAINTEXT,${protocols.map((protocol) => `${protocol}:${protocol}`)}
    log.dirs=data
    offsets.topic.replication.factor=1
    transaction.state.log.replication.factor=1
    transaction.state.log.min.isr=1
    transaction.state.log.num.partitions=1
    log.cleaner.backoff.ms=100
    log.cleaner.dedupe.buffer.size=4194304
    broker.heartbeat.interval.ms=500
    broker.session.timeout.ms=4000
    ssl.keystore.type=PEM
    ssl.keystore.location=${keyStore}
    ssl.truststore.type=PEM
    ssl.truststore.location=${certificate}
    listener.name.ssl.ssl.client.auth=required
    sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-512
    listener.name.sasl_plaintext.plain.sasl.jaas.config=${plain}
    listener.name.sasl_ssl.plain.sasl.jaas.config=${plain}
    listener.name.sasl_plaintext.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
    listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;`;
  fs.writeFileSync(path.join(server.folder, "server.properties"), properties);
  const java = [...JAVA_FLAGS, "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", jars];
  const scram = `SCRAM-SHA-512=[name=${ACCOUNT.username},password=${ACCOUNT.password}]`;
  const format = ["format", "-t", "bWlsbHJhY2UtdGVzdHMtMQ", "-c", "server.properties", "--add-scram", scram];
  await run("java", [...java, "kafka.tools.StorageTool", ...format], { cwd: server.folder });

  const settings = { clientId: "test", bootstrapBrokers: [servers.PLAINTEXT], retries: 100, retryDelay: 100 };
  const using = (client, work) => work(client).finally(() => client.close());
  const admin = (work, more = {}) => using(new Admin({ ...settings, ...more }), work);
  const start = () =>
    server.start("java", [...java, "kafka.Kafka", "server.properties"], () =>
      admin((client) => client.listTopics(), { retries: 0 }),
    );
  await start();
  return {
    servers,
    certificate,
    keyStore,
    pkcs12,
    options: { "kafka.bootstrap.servers": servers.PLAINTEXT },
    admin,
    // When one partition of a new topic is not ready, the client sends every partition's records again.
    producer: (work, more = {}) => using(new Producer({ ...settings, idempotent: true, ...more }), work),
    start,
    stop: () => server.stop(),
    remove: () => server.remove(),
  };
}
