// Records how Spark, with the databases' own JDBC drivers, reads and writes each type: node test/oracle/jdbc/record.mjs
import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { startMariaDb, startPostgres } from "../../support/servers/databases.mjs";
import { install, run } from "../../support/servers/server.mjs";
import { createTables, describeWritten, READS, WRITES } from "./cases.mjs";

const here = (name) => path.join(import.meta.dirname, name);
const python = (await run(here("../install.sh"))).stdout.trim();
const servers = { postgresql: await startPostgres(), mysql: await startMariaDb() };
try {
  const databases = {};
  for (const [dialect, server] of Object.entries(servers)) {
    await createTables(dialect, server);
    // Connector/J leaves the connection in the server's zone, and then shifts each TIMESTAMP by it.
    const zone = dialect === "mysql" ? { connectionTimeZone: "UTC", forceConnectionTimeZoneToSession: "true" } : {};
    databases[dialect] = { options: { ...server.options, ...zone }, reads: READS[dialect].length };
  }
  const request = JSON.stringify({ drivers: await install("jdbc-drivers"), databases, writes: WRITES });
  const env = { ...process.env, TZ: "UTC", SPARK_LOCAL_IP: "127.0.0.1", PYSPARK_PYTHON: python };
  const { stdout, stderr } = await run(python, [here("ask_spark.py"), request], { env });
  console.error(stderr);
  const recorded = {};
  for (const [dialect, { reads, ntz, writes }] of Object.entries(JSON.parse(stdout))) {
    recorded[dialect] = { reads: {}, writes: {} };
    for (const [index, read] of reads.entries()) {
      const preferTimestampNTZ = isDeepStrictEqual(read, ntz[index]) ? undefined : ntz[index];
      recorded[dialect].reads[READS[dialect][index].slice(0, 2).join(" ")] = { ...read, preferTimestampNTZ };
    }
    for (const [index, write] of writes.entries())
      recorded[dialect].writes[WRITES[index]] = write.error
        ? write
        : await describeWritten(dialect, servers[dialect], `write${index}`);
  }
  fs.writeFileSync(here("recorded.json"), `${JSON.stringify(recorded, null, 2)}\n`);
} finally {
  for (const server of Object.values(servers)) await server.remove();
}
