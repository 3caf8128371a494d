// full-disk-job.mjs ROOT PLACE: ROOT/small is a small file system, and holds the job's PLACE. With more and more space
// left on it, the job runs twice, and then once more with all the space. Each round's outcome is printed as JSON.
import fs from "node:fs";
import { functions as F, Session } from "millrace";

const [root, place] = process.argv.slice(2);
const PAGE = 4096;
const folderOf = (name) =>
  `${root}/${name === place || (name === "temp" && place === "spill") ? "small" : "large"}/${name}`;

function leave(pages) {
  const { bavail, bsize } = fs.statfsSync(`${root}/small`);
  fs.writeFileSync(`${root}/small/ballast`, Buffer.alloc(Math.max(0, bavail * bsize - pages * PAGE)));
}

async function count(spark) {
  const lines = spark.readStream.text(folderOf("input"), {
    maxFilesPerTrigger: 1,
    settleMs: 0,
    cleanSource: "archive",
    sourceArchiveDir: folderOf("archive"),
  });
  const counts = lines.groupBy("value").count().writeStream.outputMode("update").format("csv");
  const query = await counts
    .trigger({ availableNow: true })
    .start(folderOf("output"), { checkpointLocation: folderOf("checkpoint") });
  await query.awaitTermination();
}

function sort(spark) {
  const rows = spark.range(1_000_000).select(F.md5(F.col("id").cast("string")).alias("text"));
  return rows.orderBy("text").write.mode("overwrite").text(folderOf("output"));
}

async function attempt(tempDirectory = folderOf("temp")) {
  const config = { "millrace.tempDirectory": tempDirectory, "millrace.threads": 1 };
  const spark = Session.create({ config: place === "spill" ? { ...config, "millrace.memoryLimit": "40m" } : config });
  try {
    await (place === "spill" ? sort(spark) : count(spark));
    return "done";
  } catch (error) {
    return `${error.name} ${error.message} ${error.code === "INTERNAL_ERROR" ? error.cause : ""}`;
  } finally {
    await spark.stop();
  }
}

function linesIn(name) {
  const names = fs.existsSync(folderOf(name)) ? fs.readdirSync(folderOf(name), { recursive: true }) : [];
  const files = names.map((found) => `${folderOf(name)}/${found}`).filter((file) => fs.statSync(file).isFile());
  return files.flatMap((file) => fs.readFileSync(file, "utf8").split("\n").slice(0, -1));
}

for (const pages of place === "spill" ? [100] : [0, 1, 2, 3, 4, 6, 10]) {
  for (const disk of ["small", "large"])
    for (const name of fs.readdirSync(`${root}/${disk}`)) fs.rmSync(`${root}/${disk}/${name}`, { recursive: true });
  fs.mkdirSync(folderOf("input"));
  const text = Array.from({ length: 1000 }, (_, word) => `word ${word}\n`).join("");
  for (const file of [1, 2, 3]) fs.writeFileSync(`${folderOf("input")}/${file}`, text);
  leave(pages);
  const whileFull = [await attempt(), ...(place === "spill" ? [] : [await attempt()])];
  fs.rmSync(`${root}/small/ballast`);
  const afterwards = await attempt(place === "spill" ? `${root}/large/temp` : undefined);
  const output = linesIn("output");
  const counted = { rows: output.length, distinct: new Set(output).size };
  const moved = { left: linesIn("input").length, archived: linesIn("archive").length };
  console.log(JSON.stringify({ pages, whileFull, afterwards, ...counted, ...moved }));
}
