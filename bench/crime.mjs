// Runs examples/crime.ts on generated rows, and gives each query's time. With --peers, Spark's stands beside it.
//   node bench/crime.mjs [--peers] [--rows N] [--setting THREADS:MEMORY]…
// Every run must print the same results. Spark runs with Sedona, and with the first setting.
import assert from "node:assert";
import { spawnSync } from "node:child_process";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { writeCrimeData } from "./crime/data.mjs";
import { benchFolder } from "./support/folders.mjs";
import { peerCommand } from "./support/peers.mjs";

const { values } = parseArgs({
  options: {
    peers: { type: "boolean" },
    rows: { type: "string", default: "3000000" },
    setting: { type: "string", multiple: true, default: [`${os.availableParallelism()}:4GB`] },
  },
});
const root = path.join(import.meta.dirname, "..");
const folder = benchFolder();
writeCrimeData(folder, Number(values.rows));

function run(command, args) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(command, args, { cwd: folder, encoding: "utf8", maxBuffer: 2 ** 28 });
  assert.equal(status, 0, stderr);
  const times = new Map([...stderr.matchAll(/^(.+): (\d+) ms$/gm)].map(([, title, ms]) => [title, ms / 1000]));
  return { printed: stdout, times: times.set("The whole program", (performance.now() - start) / 1000) };
}

const example = [path.join(root, "dist/cli.js"), "run", path.join(root, "examples/crime.ts"), "--"];
const runs = values.setting.map((setting) => ({
  name: setting,
  ...run(process.execPath, [...example, ...setting.split(":"), folder]),
}));
if (values.peers) {
  const [python, twin] = peerCommand("sedona", "spark_crime.py");
  runs.push({ name: "Spark", ...run(python, [twin, ...values.setting[0].split(":"), folder]) });
}

const line = (title, cells) => console.log(title.padEnd(36) + cells.map((cell) => cell.padStart(10)).join(""));
line(`Seconds for ${values.rows} rows`, [...runs.map(({ name }) => name), ...(values.peers ? ["Ratio"] : [])]);
for (const title of runs[0].times.keys()) {
  const seconds = runs.map(({ times }) => times.get(title));
  const ratio = values.peers ? [(seconds.at(-1) / seconds[0]).toFixed(1)] : [];
  line(title, [...seconds.map((time) => time.toFixed(2)), ...ratio]);
}

const [{ printed }, ...others] = runs;
for (const other of others) assert.equal(other.printed, printed, `${other.name} gives other results`);
// With no peer, the forms of one question still check each other.
const counts = (title) =>
  printed
    .split(`${title}\n`)[1]
    .split(/^(?=Age groups|Top groups|Methods|Nearest)/m)[0]
    .match(/(?<=\| ?)\d+(?= *(?:\||$))/gm);
for (const form of ["a UDF", "RDDs"])
  assert.deepEqual(counts(`Age groups with ${form}`), counts("Age groups with when"));
for (const form of ["merge", "shuffle_hash", "shuffle_replicate_nl"])
  assert.deepEqual(counts(`Methods with ${form}`), counts("Methods with broadcast"));
