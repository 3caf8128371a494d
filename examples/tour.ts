// What `npm start` runs: both main jobs on real input, stopped halfway and resumed from their checkpoints.
// The flights (U.S. Bureau of Transportation Statistics) and airports (Federal Aviation Administration) come from the
// vega-datasets package. The text is the Apache License.
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { type DataFrame, functions as F, Session, type StreamingQuery } from "millrace";

interface Flight {
  date: string;
  delay: number;
  origin: string;
  destination: string;
}

const root = path.resolve(import.meta.dirname, "..");
const datasets = path.join(root, "node_modules/vega-datasets/data");
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-tour-"));
const inbox = path.join(folder, "flights");
fs.mkdirSync(inbox);

const flights: Flight[] = JSON.parse(fs.readFileSync(path.join(datasets, "flights-20k.json"), "utf8"));
const text = fs.readFileSync(path.join(root, "LICENSE"), "utf8").trimEnd().split("\n");
const spark = Session.create({ appName: "tour" });
const port = await freePort(9999).catch(() => freePort(0));

async function freePort(wanted: number): Promise<number> {
  const server = net.createServer();
  await once(server.listen(wanted, "127.0.0.1"), "listening");
  const { port: found } = server.address() as net.AddressInfo;
  await once(server.close(), "close");
  return found;
}

function startWordCount(): Promise<StreamingQuery> {
  const lines = spark.readStream.format("socket").options({ port, listen: true }).load();
  const words = lines.select(F.explode(F.split(F.lower("value"), " ")).alias("word")).filter("word != ''");
  const writer = words.groupBy("word").count().writeStream.queryName("words").outputMode("complete").format("csv");
  return writer
    .option("checkpointLocation", path.join(folder, "checkpoints/words"))
    .start(path.join(folder, "counts"), { header: true });
}

function startJoin(): Promise<StreamingQuery> {
  const airports = spark.read.csv(path.join(datasets, "airports.csv"), { header: true, inferSchema: true });
  const arriving = spark.readStream
    .schema("date string, delay int, origin string, destination string")
    .csv(inbox, { header: true });
  const joined = arriving
    .join(airports, F.col("origin").equalTo(F.col("iata")))
    .select("date", "delay", "origin", "city", "state");
  const writer = joined.writeStream
    .queryName("flights")
    .format("csv")
    .option("checkpointLocation", path.join(folder, "checkpoints/flights"));
  return writer.start(path.join(folder, "joined"), { header: true });
}

async function startBoth(): Promise<StreamingQuery[]> {
  return [reporting(await startWordCount()), reporting(await startJoin())];
}

function reporting(query: StreamingQuery): StreamingQuery {
  query.progress$.subscribe(({ name, batchId, numInputRows, sink, batchDuration }) =>
    console.log(
      `  ${name}: batch ${batchId} read ${numInputRows} rows and wrote ${sink.numOutputRows} in ${batchDuration} ms`,
    ),
  );
  return query;
}

async function send(lines: readonly string[]): Promise<void> {
  await once(
    net
      .connect(port, "127.0.0.1")
      .end(`${lines.join("\n")}\n`)
      .resume(),
    "close",
  );
}

function dropFlights(month: string): void {
  const rows = flights
    .filter(({ date }) => date.startsWith(`2001/${month}`))
    .map(({ date, delay, origin, destination }) => [date, delay, origin, destination]);
  fs.writeFileSync(path.join(inbox, `2001-${month}.csv`), `date,delay,origin,destination\n${rows.join("\n")}\n`);
}

function output(name: string): DataFrame {
  return spark.read.csv(path.join(folder, name), { header: true, inferSchema: true });
}

console.log("1. Both jobs start. Half of a text goes over TCP, and January's flights land in a folder.");
let queries = await startBoth();
await send(text.slice(0, text.length / 2));
dropFlights("01");
for (const query of queries) await query.processAllAvailable();

console.log("\n2. Both jobs stop. February's flights land while nothing runs.");
for (const query of queries) await query.stop();
dropFlights("02");

console.log("\n3. Both jobs resume from their checkpoints, and get the rest of the text and March's flights.");
queries = await startBoth();
await send(text.slice(text.length / 2));
dropFlights("03");
for (const query of queries) await query.processAllAvailable();

const { total } = (await output("counts").agg(F.sum("count").alias("total")).collect())[0];
console.log(
  `\nCounted ${total} words of the ${text.join(" ").split(" ").filter(Boolean).length} sent. The most frequent:`,
);
await output("counts").orderBy(F.col("count").desc(), "word").limit(5).show();
console.log(`Joined ${await output("joined").count()} flights of the ${flights.length} dropped. The busiest cities:`);
const cities = output("joined")
  .groupBy("city", "state")
  .agg(F.count("*").alias("flights"), F.avg("delay").cast("decimal(4,1)").alias("mean delay"));
await cities.orderBy(F.col("flights").desc()).limit(5).show();

if (process.stdout.isTTY) {
  console.log(`Both jobs are still running. Ctrl-C stops them.
  Type words:  nc localhost ${port}
      The counts are in ${path.join(folder, "counts/snapshot.csv")}
  Drop a file: printf 'origin,delay\\nSFO,12\\n' > ${path.join(inbox, "mine.csv")}
      The joined rows are in ${path.join(folder, "joined")}`);
  await Promise.all(queries.map((query) => query.awaitTermination()));
}
await spark.stop();
if (!process.stdout.isTTY) fs.rmSync(folder, { recursive: true });
