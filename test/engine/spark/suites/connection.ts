import { execFileSync } from "node:child_process";
import fs from "node:fs";
import tls from "node:tls";
import { expect, test } from "vitest";
import { filesIn, tempFolder } from "../../../support/folders.js";
import { launch } from "../../../support/jobs.js";
import { relayTo } from "../../../support/spark-server.js";
import { drop, eventually } from "../../../support/streams.js";

export function connection(server) {
  const through = async (config = {}) => {
    const relay = await relayTo(server.port);
    const spark = server.session(config, server.address(relay.port));
    await spark.range(1).count();
    return { relay, spark };
  };

  test.each(["", "/;token=wrong-secret"])("the address sc://host%s is refused, and no token is shown", async (rest) => {
    const error = await server
      .session({}, `sc://127.0.0.1:${server.port}${rest}`)
      .range(1)
      .count()
      .catch((thrown) => thrown);
    expect(error.code).toBe("AUTHENTICATION_FAILED");
    expect(error.stack).not.toContain("wrong-secret");
  });

  test("TLS works with a certificate that Node trusts, and with no other", async () => {
    const folder = tempFolder();
    const request =
      "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=localhost -addext subjectAltName=DNS:localhost";
    execFileSync("openssl", request.split(" "), { cwd: folder, stdio: "ignore" });
    const [key, cert] = ["key", "cert"].map((name) => fs.readFileSync(`${folder}/${name}`));
    const relay = await relayTo(server.port, (accept) =>
      tls.createServer({ key, cert, ALPNProtocols: ["h2"] }, accept),
    );
    const remote = server.address(relay.port, ";use_ssl=true").replace("127.0.0.1", "localhost");
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: `${folder}/cert`, GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: undefined };
    const job = launch(
      process.execPath,
      ["dist/cli.js", "sql", "SELECT 6 * 7 n", "--format", "json", `--remote=${remote}`],
      { env },
    );
    expect([await job.exit, job.logged, job.printed, relay.connections]).toEqual([0, "", '{"n":42}\n', 1]);
    await expect(server.session({}, remote).range(1).count()).rejects.toMatchObject({ code: "CONNECTION_FAILED" });
  });

  test("a large result comes in pages, whole and in order, though the connection drops twice", async () => {
    const { relay, spark } = await through();
    let count = 0;
    for await (const { id } of spark.range(0, 60_000, 1, 60).selectExpr("id", "repeat('x', 500)").toLocalIterator()) {
      if (id !== count++) expect(id).toBe(count - 1);
      if (count === 1 || count === 30_000) relay.drop();
    }
    expect(count).toBe(60_000);
    expect(relay.connections).toBeGreaterThan(1);
  });

  test.each(["before", "after"])(
    "a write happens once if the connection drops %s the server has it",
    async (moment) => {
      const [{ relay, spark }, folder] = [await through(), tempFolder()];
      relay.onRequest = (bytes) => {
        if (!bytes.includes(folder)) return;
        relay.onRequest = () => {};
        if (moment === "before") relay.drop();
        else setTimeout(relay.drop, 20);
      };
      await spark.range(5).write.mode("append").parquet(folder);
      expect(await spark.read.parquet(folder).count()).toBe(5);
      expect(relay.connections).toBe(2);
    },
  );

  test("a stream outlasts a dropped connection, and fails when the server stays away", async () => {
    const [{ relay, spark }, folder] = [await through({ "millrace.logLevel": "off" }), tempFolder()];
    const query = await spark.readStream
      .text(folder)
      .writeStream.format("noop")
      .trigger({ processingTime: "1 second" })
      .start();
    relay.drop();
    drop(folder, "1.txt", "a\nb\n");
    await query.processAllAvailable();
    expect(query.recentProgress.map(({ numInputRows }) => numInputRows)).toEqual([2]);
    spark.conf.set("millrace.reconnectSeconds", 0);
    relay.refusing = true;
    relay.drop();
    await expect(query.awaitTermination()).rejects.toMatchObject({ code: "CONNECTION_LOST" });
  });

  test("lowering millrace.reconnectSeconds ends a call that is being tried again", async () => {
    const { relay, spark } = await through();
    relay.refusing = true;
    relay.drop();
    const lost = expect(spark.range(2).count()).rejects.toMatchObject({ code: "CONNECTION_LOST" });
    await eventually(() => expect(relay.refused).toBeGreaterThan(1));
    spark.conf.set("millrace.reconnectSeconds", 0);
    await lost;
  });

  // The endless query holds both cores, so the next can run only if that one was cancelled on the server too.
  const started = (folder) =>
    eventually(() => expect(filesIn(folder).filter((name) => /\/part-.*json$/.test(name))).toHaveLength(2));

  test("Ctrl-C cancels a program's query on the server", async () => {
    const folder = tempFolder();
    const env = { ...process.env, MILLRACE_REMOTE: server.address() };
    const job = launch(process.execPath, ["test/engine/spark/jobs/endless.mjs", `${folder}/out`], { env });
    await started(folder);
    job.child.kill("SIGINT");
    expect(await job.exit).toBe("SIGINT");
    expect(await server.session().range(3).count()).toBe(3);
  });

  test("an interrupt cancels a query, and the session goes on until it is stopped", async () => {
    const [spark, folder] = [server.session(), tempFolder()];
    const endless = spark.range(0, 1e15, 1, 2).filter("id % 1e14 = 0").write.json(`${folder}/out`);
    await started(folder);
    spark.handle.engine.interrupt();
    await expect(endless).rejects.toMatchObject({ code: "OPERATION_CANCELED" });
    expect(await spark.range(3).count()).toBe(3);
    await spark.stop();
    await expect(spark.range(3).count()).rejects.toMatchObject({ code: "SESSION_STOPPED" });
  });
}
