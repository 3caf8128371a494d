// The RDD word count against a plain JavaScript loop and, with --peers, against PySpark. All must give the same counts.
import assert from "node:assert";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Session } from "millrace";
import { writeText } from "./streaming/data.mjs";
import { fastest } from "./support/timing.mjs";

const ROUNDS = 2;
const LEAST_SPEED_UP = 2;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-bench-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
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
  const run = (command, args) =>
    execFileSync(command, args, {
      encoding: "utf8",
      maxBuffer: 2 ** 28,
      env: { ...process.env, SPARK_LOCAL_IP: "127.0.0.1" },
    });
  const python = run(path.join(import.meta.dirname, "../test/oracle/install.sh"), []).trim();
  const peer = JSON.parse(run(python, [path.join(import.meta.dirname, "rdd/word_count.py"), text, String(ROUNDS)]));
  assert.deepEqual(new Map(peer.counts), expected);
  const speedUp = (1000 * peer.seconds) / wall;
  const verdict = speedUp >= LEAST_SPEED_UP ? "met" : "MISSED";
  console.log(
    `PySpark takes ${peer.seconds.toFixed(2)} s, ${speedUp.toFixed(1)} times as long (at least ${LEAST_SPEED_UP}: ${verdict})`,
  );
}
