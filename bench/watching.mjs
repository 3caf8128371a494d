// What the page and history cost a query: small batches, watched and not, in one process.
//   node bench/watching.mjs [BATCHES]
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { median, timed } from "./support/timing.mjs";

const MOST_RATIO = 1.25;
const batches = Number(process.argv[2] ?? 1000);
const root = path.resolve(import.meta.dirname, "..");
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-bench-"));

// The package does not export the switch that the daemon sets, so this is a bundle of its own.
const bundle = path.join(root, "dist", "watching-bench.mjs");
await build({
  stdin: {
    contents: 'export * from "./index.ts"; export * from "./monitor/monitoring.ts";',
    resolveDir: `${root}/src`,
  },
  outfile: bundle,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
});
const { Session, functions: F, monitoring } = await import(pathToFileURL(bundle).href);
fs.rmSync(bundle);

/** Starts a word count. `step()` sends a line and waits for its batch. */
async function wordCount(watched, format) {
  const server = net.createServer({ noDelay: true });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const connected = once(server, "connection");
  const place = fs.mkdtempSync(path.join(folder, "query-"));
  let reported = 0;
  monitoring.history = watched ? { folder: path.join(place, "history"), program: "bench" } : undefined;
  monitoring.onReport = watched ? (_query, { totals }) => (reported = totals?.inputRows ?? reported) : undefined;

  const spark = Session.create({ config: { "spark.ui.showConsoleProgress": false } });
  const lines = spark.readStream.format("socket").options({ host: "127.0.0.1", port: server.address().port }).load();
  const words = lines.select(F.explode(F.split("value", " ")).alias("word"));
  const writer =
    format === "memory"
      ? words.groupBy("word").count().writeStream.outputMode("complete").queryName("counts")
      : words.writeStream.option("path", path.join(place, "out"));
  const query = await writer.format(format).option("checkpointLocation", path.join(place, "state")).start();
  const [peer] = await connected;
  let committed;
  query.progress$.subscribe(() => committed?.());
  return {
    step: () =>
      new Promise((resolve) => {
        committed = resolve;
        peer.write("to be or not to be\n");
      }),
    async end() {
      await query.stop();
      const result = format === "memory" ? spark.table("counts") : spark.read.csv(path.join(place, "out"));
      const [[total]] = await result.selectExpr(format === "memory" ? "sum(count)" : "count(*)").collectArrays();
      if (total !== 6 * batches || reported !== (watched ? batches : 0))
        throw new Error(`Wrong totals: ${total}, ${reported}`);
      await spark.stop();
      peer.destroy();
      server.close();
    },
  };
}

for (const format of ["memory", "csv"]) {
  const queries = [await wordCount(false, format), await wordCount(true, format)];
  const times = [[], []];
  // The two take turns, so that other load on the machine falls on both.
  for (let batch = 0; batch < batches; batch++)
    for (const [index, { step }] of queries.entries()) times[index].push((await timed(step)).wall);
  for (const { end } of queries) await end();
  const [plain, watched] = times.map(median);
  const ratio = watched / plain;
  console.log(
    `A line to the ${format} sink, median of ${batches}: ${plain.toFixed(2)} ms, watched ${watched.toFixed(2)} ms. Ratio ${ratio.toFixed(2)} (the goal is at most ${MOST_RATIO})`,
  );
  if (ratio > MOST_RATIO) process.exitCode = 1;
}
fs.rmSync(folder, { recursive: true });
