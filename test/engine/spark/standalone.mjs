// Starts HDFS, a Spark master, two workers and a Connect server, all on loopback, and runs two jobs there:
// the directory join, during which one worker is killed, and the employees example, on files in HDFS.
//   npm run build && node test/engine/spark/standalone.mjs
import assert from "node:assert/strict";
import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { functions as F, Session } from "millrace";
import { freePorts } from "../../support/servers/server.mjs";

const [BATCHES, FILES_PER_BATCH, ROWS_PER_FILE, STOCKS] = [6, 4, 50_000, 1000];
const ROOT = path.resolve(import.meta.dirname, "../../..");
const HOST = "127.0.0.1";
const work = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-standalone-"));

const outputOf = (command, ...args) =>
  execFileSync(command, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
const sparkHome = outputOf(
  outputOf(`${ROOT}/test/oracle/install.sh`),
  "-c",
  "import pyspark; print(pyspark.__path__[0])",
);
const hadoopJars = outputOf(`${ROOT}/test/support/servers/install.sh`, "hdfs");
const SMALL_JVM = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=160m -XX:+UseSerialGC";
const env = {
  ...process.env,
  SPARK_HOME: sparkHome,
  SPARK_LOCAL_IP: HOST,
  SPARK_DAEMON_JAVA_OPTS: SMALL_JVM,
  SPARK_LOCAL_DIRS: work,
};

const servers = new Set();

/** Each server leads a process group of its own, so that killing a worker kills its executor too. */
function start(name, command, args) {
  const log = fs.openSync(`${work}/${name}.log`, "w");
  const server = spawn(command, args.map(String), { cwd: work, env, detached: true, stdio: ["ignore", log, log] });
  servers.add(server);
  server.on("exit", (code) => {
    if (servers.delete(server)) throw new Error(`${name} ended with ${code}. See ${work}/${name}.log.`);
  });
  return server;
}

function kill(server) {
  if (servers.delete(server)) process.kill(-server.pid, "SIGKILL");
}

process.on("exit", () => servers.forEach(kill));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

async function until(what, holds) {
  for (const deadline = Date.now() + 900_000; !(await holds()); await sleep(100))
    assert(Date.now() < deadline, `Gave up waiting for ${what}. The logs are in ${work}.`);
}

function logged(name, pattern, times = 1) {
  return until(
    `${name} to log ${pattern}`,
    () => fs.readFileSync(`${work}/${name}.log`, "utf8").split(pattern).length > times,
  );
}

async function startHdfs() {
  const url = `hdfs://${HOST}:${(await freePorts(1))[0]}`;
  const listeners = ["namenode.http-address", "datanode.address", "datanode.http.address", "datanode.ipc.address"];
  const settings = Object.entries({
    "fs.defaultFS": url,
    "hadoop.tmp.dir": `${work}/hdfs`,
    "dfs.replication": 1,
    "dfs.datanode.hostname": HOST,
    ...Object.fromEntries(listeners.map((listener) => [`dfs.${listener}`, `${HOST}:0`])),
  });
  const properties = settings.map(
    ([name, value]) => `<property><name>${name}</name><value>${value}</value></property>`,
  );
  // The jars come without the web pages, and the servers do not start without their folders.
  for (const app of ["hdfs", "datanode", "static"]) fs.mkdirSync(`${work}/conf/webapps/${app}`, { recursive: true });
  fs.writeFileSync(`${work}/conf/hdfs-site.xml`, `<configuration>${properties.join("")}</configuration>`);
  fs.copyFileSync(`${work}/conf/hdfs-site.xml`, `${work}/conf/core-site.xml`);
  const logging = [
    "rootLogger=INFO,out",
    "appender.out.target=System.err",
    "appender.out=org.apache.log4j.ConsoleAppender",
    "appender.out.layout=org.apache.log4j.SimpleLayout",
  ];
  fs.writeFileSync(`${work}/conf/log4j.properties`, logging.map((line) => `log4j.${line}\n`).join(""));
  const java = (main, ...args) => [
    ...SMALL_JVM.split(" "),
    "-Xmx512m",
    "-cp",
    `${work}/conf:${hadoopJars}/*`,
    `org.apache.hadoop.${main}`,
    ...args,
  ];
  const run = (...args) => promisify(execFile)("java", java(...args), { cwd: work });
  await run("hdfs.server.namenode.NameNode", "-format");
  start("namenode", "java", java("hdfs.server.namenode.NameNode"));
  start("datanode", "java", java("hdfs.server.datanode.DataNode"));
  await logged("datanode", "Successfully sent block report");
  return { url, shell: (...args) => run("fs.FsShell", ...args) };
}

async function startSpark() {
  const [masterPort, port] = await freePorts(2);
  const master = `spark://${HOST}:${masterPort}`;
  const daemon = (name, main, ...args) =>
    start(name, `${sparkHome}/bin/spark-class`, [
      `org.apache.spark.deploy.${main}`,
      "--host",
      HOST,
      "--webui-port",
      0,
      ...args,
    ]);
  env.SPARK_MASTER_OPTS = "-Dspark.master.rest.enabled=false";
  daemon("master", "master.Master", "--port", masterPort);
  await logged("master", "I have been elected leader");
  const workers = ["worker-1", "worker-2"].map((name) =>
    daemon(name, "worker.Worker", "--cores", 1, "--memory", "1g", "--work-dir", `${work}/${name}`, master),
  );
  const settings = Object.entries({
    "spark.ui.enabled": false,
    "spark.driver.host": HOST,
    "spark.driver.extraJavaOptions": SMALL_JVM,
    "spark.executor.extraJavaOptions": SMALL_JVM,
    "spark.sql.shuffle.partitions": 2,
    "spark.sql.warehouse.dir": `file://${work}/warehouse`,
    "spark.connect.grpc.binding.address": HOST,
    "spark.connect.grpc.binding.port": port,
  });
  start("connect", `${sparkHome}/bin/spark-submit`, [
    ...["--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "--master", master],
    ...settings.flatMap(([key, value]) => ["--conf", `${key}=${value}`]),
  ]);
  await logged("connect", "Spark Connect server started");
  await logged("connect", "Registered executor", 2);
  return { remote: `sc://${HOST}:${port}`, workers };
}

/** Writes the join's input, and gives the totals that its output must have. One update in eleven has no stock. */
function writeHoldings() {
  const stocks = Array.from({ length: STOCKS }, (_, n) => `S${n},${n % 7},Company ${n},${n}\n`);
  fs.writeFileSync(`${work}/stocks.csv`, `SYMBOL,OWNERID,COMPANY,NUM_STOCKS\n${stocks.join("")}`);
  fs.mkdirSync(`${work}/input`);
  const expected = { rows: 0, distinct: 0, updates: 0, stocks: 0 };
  for (let file = 0; file < BATCHES * FILES_PER_BATCH; file++) {
    let text = "SYMBOL,OWNERID,UPDATE\n";
    for (let update = file * ROWS_PER_FILE; update < (file + 1) * ROWS_PER_FILE; update++) {
      const n = update % (STOCKS + STOCKS / 10);
      text += `S${n},${n % 7},${update}\n`;
      if (n >= STOCKS) continue;
      expected.distinct = ++expected.rows;
      expected.updates += update;
      expected.stocks += n;
    }
    fs.writeFileSync(`${work}/input/${file}.csv`, text);
  }
  return expected;
}

/** How many tasks the first worker's executor has begun, and how many it has finished. */
function tasksOfFirstWorker() {
  const logs = fs.readdirSync(`${work}/worker-1`, { recursive: true }).filter((name) => name.endsWith("stderr"));
  const text = logs.map((name) => fs.readFileSync(`${work}/worker-1/${name}`, "utf8")).join("");
  return ["Running task", "Finished task"].map((words) => text.split(words).length - 1);
}

async function joinThroughLoss({ remote, workers }) {
  const expected = writeHoldings();
  const spark = Session.create({ remote });
  const stocks = spark.read.csv(`file://${work}/stocks.csv`, { header: true, inferSchema: true });
  const options = {
    schema: "SYMBOL string, OWNERID int, UPDATE int",
    header: true,
    maxFilesPerTrigger: FILES_PER_BATCH,
  };
  const query = await stocks
    .join(spark.readStream.csv(`file://${work}/input`, options), ["SYMBOL", "OWNERID"])
    .writeStream.format("csv")
    .options({ header: true, checkpointLocation: `file://${work}/checkpoint` })
    .trigger({ availableNow: true })
    .start(`file://${work}/output`);
  query.progress$.subscribe(({ batchId, sources }) =>
    console.log(`Batch ${batchId}: ${sources[0].numInputRows} rows read`),
  );
  await until("the first worker to be busy midway", () => {
    assert(query.isActive, query.exception() ?? "The query ended before a worker was killed.");
    const [begun, finished] = tasksOfFirstWorker();
    return query.recentProgress.length >= 2 && begun > finished;
  });
  kill(workers[0]);
  console.log("Killed worker 1 and its executor");
  await query.awaitTermination();
  await logged("connect", "Lost executor");

  const totals = {
    rows: F.count("*"),
    distinct: F.countDistinct("UPDATE"),
    updates: F.sum("UPDATE"),
    stocks: F.sum("NUM_STOCKS"),
  };
  const output = spark.read.csv(`file://${work}/output`, { header: true, inferSchema: true });
  assert.deepEqual(
    await output.agg(Object.entries(totals).map(([name, total]) => total.alias(name))).first(),
    expected,
  );
  console.log(`The join's ${expected.rows} rows are all there, each once`);
  await spark.stop();
}

async function employeesOnHdfs({ remote }, { url, shell }) {
  await shell("-put", `${ROOT}/examples/data/employees`, "/employees");
  const args = [
    `${ROOT}/test/engine/spark/jobs/without-javascript.mjs`,
    "--remote",
    remote,
    "--",
    `${ROOT}/examples/employees.ts`,
    `${url}/salaries`,
    `${url}/employees`,
  ];
  const { stdout } = await promisify(execFile)(process.execPath, [`${ROOT}/dist/cli.js`, "run", ...args]);
  const recorded = JSON.parse(fs.readFileSync(`${ROOT}/test/oracle/recorded/example_employees.json`, "utf8"));
  const sorted = (text) => text.trim().split("\n").sort();
  assert.deepEqual(sorted(stdout), sorted(recorded.map(({ printed }) => printed).join("")));
  assert.deepEqual(sorted((await shell("-cat", "/salaries/part-*")).stdout), ["1,8700.0", "2,7050.0", "3,4050.0"]);
  console.log("The employees example read and wrote HDFS, and printed what Spark does");
}

console.log(`Starting the servers, whose logs are in ${work}`);
const [hdfs, cluster] = await Promise.all([startHdfs(), startSpark()]);
await joinThroughLoss(cluster);
await employeesOnHdfs(cluster, hdfs);
await Promise.all([...servers].map((server) => kill(server) ?? once(server, "exit")));
fs.rmSync(work, { recursive: true, force: true, maxRetries: 5 });
