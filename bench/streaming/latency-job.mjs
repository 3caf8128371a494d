// latency-job.mjs OUT: the time from writing a line to a socket until its counts are committed and published as CSV.
import assert from "node:assert";
import { once } from "node:events";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { functions as F, Session } from "millrace";
import { firstValueFrom } from "rxjs";

const LINES = 300;
const WARM_UP = 50;
const PAUSE_MS = 20;

const [out] = process.argv.slice(2);
const server = net.createServer({ noDelay: true }).listen(0, "127.0.0.1");
await once(server, "listening");
const connected = once(server, "connection");

const spark = Session.create();
const lines = spark.readStream.format("socket").options({ host: "127.0.0.1", port: server.address().port }).load();
const counts = lines
  .select(F.explode(F.split("value", " ")).alias("word"))
  .groupBy("word")
  .count();
const query = await counts.writeStream
  .outputMode("update")
  .format("csv")
  .option("checkpointLocation", `${out}/checkpoint`)
  .start(`${out}/rows`);
const [socket] = await connected;
await query.processAllAvailable();

const delays = [];
for (let line = 0; line < LINES; line++) {
  const committed = firstValueFrom(query.progress$);
  const sent = performance.now();
  socket.write(`word${line} and more\n`);
  await committed;
  delays.push(performance.now() - sent);
  await sleep(PAUSE_MS);
}
await query.stop();
server.close();

const written = spark.read.schema("word string, total bigint").csv(`${out}/rows`).filter("word = 'and'");
assert.deepEqual(await written.selectExpr("count(*) AS batches", "max(total) AS total").collect(), [
  { batches: LINES, total: LINES },
]);
await spark.stop();
console.log(JSON.stringify({ delays: delays.slice(WARM_UP) }));
