// The RDD word count against a plain JavaScript loop and, with --peers, against PySpark. All must give the same counts.
import assert from "node:assert";
import fs from "node:fs";
import path from "node:path";
import { Session } from "millrace";
import { writeText } from "./streaming/data.mjs";
import { benchFolder } from "./support/folders.mjs";
import { peerCommand, reportOf } from "./support/peers.mjs";
import { fastest, judge } from "./support/timing.mjs";

const ROUNDS = 2;

const folder = benchFolder();
const text = path.join(folder, "text");
writeText(text);

let expected;
const loop = await fastest(ROUNDS, () => {
  expected = new Map();
  for (const name of fs.readdirSync(text)) {
    for (const line of fs.readFileSync(path.join(text, name), "utf8").trimEnd().split("\n"))
      for (const word of line.split(" ")) expected.set(word, (expected.get(word) ?? 0) + 1);
  }
});

const spark = Session.create();
let counts;
const { wall } = await fastest(ROUNDS, async () => {
  const words = spark.sparkContext.textFile(text).flatMap((line) => line.split(" "));
  counts = await words
    .map((word) => [word, 1])
    .reduceByKey((a, b) => a + b)
    .collect();
});
await spark.stop();
assert.deepEqual(new Map(counts), expected);
const total = counts.reduce((sum, [, count]) => sum + count, 0);
console.log(
  `${total} words in ${(wall / 1000).toFixed(2)} s, ${(wall / loop.wall).toFixed(2)} times a plain loop with a Map`,
);

if (process.argv.includes("--peers")) {
  const peer = reportOf([...peerCommand("spark", "spark_rdd.py"), text, ROUNDS]);
  assert.deepEqual(new Map(peer.counts), expected);
  judge(`speed against PySpark's ${peer.seconds.toFixed(2)} s`, (1000 * peer.seconds) / wall, { least: 2 });
}
