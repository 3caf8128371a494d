// What the connectors to other systems refuse before they connect to anything.
import { inspect } from "node:util";
import { expect, test } from "vitest";
import { addressOf } from "../../connectors/jdbc/address.js";
import { valueText } from "../../connectors/jdbc/value-text.js";
import { s3SettingsOf } from "../../connectors/s3/s3-settings.js";
import { Configuration } from "../../src/engine/settings.js";
import { T } from "../../src/plan/data-type.js";
import { testSession } from "../support/sessions.js";

const url = "jdbc:postgresql://127.0.0.1:1/name";
const servers = { "kafka.bootstrap.servers": "127.0.0.1:1" };

test.each([
  ["jdbc", {}, /MISSING_OPTION.*`url`/],
  ["jdbc", { url }, /just one of the options `dbtable` and `query`/],
  ["jdbc", { url, dbtabel: "t" }, /Did you mean `dbtable`/],
  ["jdbc", { url, dbtable: "t; DROP TABLE u" }, /must be a table's name/],
  ["jdbc", { url: "jdbc:oracle:thin:scott/hush-hush@host", dbtable: "t" }, /does not support jdbc:oracle/],
  ["jdbc", { url: "postgres://me:hush-hush@127.0.0.1:1/name", dbtable: "t" }, /must name one server/],
  ["jdbc", { url: `${url}?password=hush-hush%`, dbtable: "t" }, /must name one server/],
  ["jdbc", { url: `${url}?password=a&hush-hush`, dbtable: "t" }, /must name one server/],
  ["jdbc", { url: `${url}?sslmod=require`, dbtable: "t" }, /Did you mean `sslmode`/],
  ["kafka", { subscribe: "t" }, /needs `kafka.bootstrap.servers`/],
  ["kafka", { "kafka.bootstrap.servers": "me:hush-hush@host", subscribe: "t" }, /host:port/],
  ["kafka", servers, /just one of the options `subscribe`/],
  ["kafka", { ...servers, assign: '{"t": [-1]}' }, /`assign` must be JSON/],
  ["kafka", { ...servers, subscribePattern: "a)(b" }, /must be a regular expression/],
  ["kafka", { ...servers, subscribe: "t", startingOffsets: '{"t": {"0": "1"}}' }, /`startingOffsets` must be/],
  ["kafka", { ...servers, subscribe: "t", "kafka.security.protocol": "SASL_SSL" }, /needs `kafka.sasl.jaas.config`/],
  ["kafka", { ...servers, subscribe: "t", "kafka.auto.offset.reset": "earliest" }, /UNKNOWN_OPTION/],
])("a %s read with %j", async (format, options, message) => {
  const error = await testSession()
    .read.format(format)
    .options(options)
    .load()
    .count()
    .catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(inspect(error)).not.toContain("hush-hush");
});

test.each([
  ["SELECT 'v' AS other", { topic: "t" }, /needs a column `value`/],
  ["SELECT 1 AS value", { topic: "t" }, /must be STRING OR BINARY, but it is INT/],
  ["SELECT 'v' AS value", {}, /needs the option `topic`/],
  ["SELECT 'v' AS value", { topic: "t", mode: "overwrite" }, /INVALID_SAVE_MODE/],
  ["SELECT 'v' AS value", { topic: "t", path: "folder" }, /a path with the kafka format/],
])("a write of %s to Kafka with %j", async (query, options, message) => {
  const writer = testSession().sql(query).write.format("kafka");
  await expect(writer.save(undefined, { ...servers, ...options })).rejects.toThrow(message);
});

test("a plan of a Kafka stream shows no secret", async () => {
  const options = { ...servers, subscribe: "t", "kafka.sasl.jaas.config": 'M required password="hush-hush";' };
  const spark = testSession();
  const list = Object.entries(options).map(([key, value]) => `'${key}' = '${value}'`);
  await spark.execute(`CREATE TEMPORARY VIEW v USING kafka OPTIONS (${list})`);
  const plan = JSON.stringify(await spark.sql("EXPLAIN EXTENDED SELECT * FROM STREAM v").collect());
  expect(plan).toContain("kafka");
  expect(plan).not.toContain("hush-hush");
});

test.each([
  ["jdbc:postgresql://db/n?ssl=true", { host: "db", port: 5432, database: "n", tls: "verify-full" }],
  ["jdbc:mysql://[::1]:7/a%20b?useSSL=false&user=u", { host: "::1", port: 7, database: "a b", tls: "disable" }],
  ["jdbc:mariadb://u:p@db?sslMode=trust", { port: 3306, shown: "jdbc:mariadb://db:3306/", tls: "require" }],
])("the URL %s", (given, expected) => {
  expect(addressOf({ url: given })).toMatchObject(expected);
});

test("dates and times outside the usual years are written as PostgreSQL reads them", () => {
  expect(valueText(-719_529, T.date)).toBe("0002-12-31 BC");
  expect(valueText(2_932_897, T.date)).toBe("10000-01-01");
  expect(valueText(-1n, T.timestamp)).toBe("1969-12-31 23:59:59.999999");
});

test("S3 takes Hadoop's settings, a bucket's own first, and refuses what it would otherwise ignore", () => {
  const settingsOf = (given) => {
    const configuration = new Configuration();
    for (const [key, value] of Object.entries(given)) configuration.set(key, value);
    return s3SettingsOf("b", configuration.snapshot()).client;
  };
  const given = { "fs.s3a.endpoint": "other", "spark.hadoop.fs.s3a.bucket.b.endpoint": "s3.eu-west-1.example" };
  expect(settingsOf(given)).toMatchObject({ endpoint: "https://s3.eu-west-1.example", region: "eu-west-1" });
  expect(() => settingsOf({ "fs.s3a.access.key": "id" })).toThrow(/Set both/);
  expect(() => settingsOf({ "fs.s3a.encryption.algorithm": "SSE-KMS" })).toThrow(/default encryption/);
});
