import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { Session } from "../../src/index.js";
import { freePort } from "./streams.js";

const TOKEN = "token-of-the-tests";
// These make small queries quick, and change no answer.
const SETTINGS = {
  "spark.ui.enabled": false,
  "spark.log.level": "ERROR",
  "spark.sql.shuffle.partitions": 1,
  "spark.sql.adaptive.enabled": false,
  "spark.sql.codegen.wholeStage": false,
  "spark.sql.artifact.isolation.enabled": false,
  "spark.sql.catalogImplementation": "in-memory",
  "spark.connect.grpc.binding.address": "127.0.0.1",
  "spark.connect.authenticate.token": TOKEN,
};

function accepts(port) {
  return new Promise((resolve) => {
    const socket = net.connect(port, "127.0.0.1", () => resolve(Boolean(socket.destroy())));
    socket.on("error", () => resolve(false));
  });
}

async function launchServer() {
  const python = execFileSync(path.join(import.meta.dirname, "../oracle/install.sh"), { encoding: "utf8" }).trim();
  const home = execFileSync(python, ["-c", "import pyspark; print(pyspark.__path__[0])"], { encoding: "utf8" }).trim();
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-spark-"));
  const port = await freePort();
  const settings = Object.entries({ ...SETTINGS, "spark.connect.grpc.binding.port": port });
  const args = [
    ...["--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "--master", "local[2]"],
    ...[
      "--driver-memory",
      "2g",
      "--driver-java-options",
      "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC",
    ],
    ...settings.flatMap(([key, value]) => ["--conf", `${key}=${value}`]),
  ];
  const log = path.join(folder, "server.log");
  const env = { ...process.env, SPARK_HOME: home, SPARK_LOCAL_IP: "127.0.0.1" };
  const child = spawn(path.join(home, "bin/spark-submit"), args, {
    cwd: folder,
    env,
    stdio: ["ignore", "ignore", fs.openSync(log, "w")],
  });
  const exited = once(child, "exit");
  process.once("exit", () => child.kill("SIGKILL"));
  while (!(await accepts(port))) {
    if (child.exitCode !== null) throw new Error(`Spark did not start:\n${fs.readFileSync(log, "utf8")}`);
    await sleep(200);
  }
  const stop = async () => {
    child.kill("SIGKILL");
    await exited;
    fs.rmSync(folder, { recursive: true, force: true });
  };
  return { url: `sc://127.0.0.1:${port}/;token=${TOKEN}`, stop };
}

/** A Spark Connect server on loopback that asks for a token. SPARK_REMOTE names such a one that is running. */
export async function startSparkServer() {
  const { url, stop } = process.env.SPARK_REMOTE ? { url: process.env.SPARK_REMOTE, stop() {} } : await launchServer();
  const port = Number(new URL(url).port);
  return {
    port,
    stop,
    address: (at = port, more = "") => url.replace(`:${port}`, `:${at}`) + more,
    /** A session that ends with the test. */
    session(config = {}, remote = url) {
      const spark = Session.create({ remote, config });
      onTestFinished(() => spark.stop());
      return spark;
    },
  };
}

/** Stands between clients and a port. `create` makes the listener, such as one for TLS. */
export async function relayTo(target, create = net.createServer) {
  const sockets = new Set<net.Socket>();
  const relay = {
    port: 0,
    connections: 0,
    refusing: false,
    refused: 0,
    /** Called with each piece that a client sends, before it is passed on. */
    onRequest() {},
    drop() {
      for (const socket of sockets) socket.destroy();
    },
  };
  const server = create((client) => {
    if (relay.refusing) {
      relay.refused++;
      return client.destroy();
    }
    relay.connections++;
    const upstream = net.connect(target, "127.0.0.1");
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from.setNoDelay());
      from.on("error", () => {}).on("close", () => sockets.delete(from) && to.destroy());
    }
    client.on("data", (bytes) => relay.onRequest(bytes));
    client.pipe(upstream).pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  relay.port = server.address().port;
  onTestFinished(() => {
    server.close();
    relay.drop();
  });
  return relay;
}
