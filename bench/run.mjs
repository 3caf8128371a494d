// npm run bench [-- NAME… [--peers]] runs benchmarks one after another. Run nothing else meanwhile.
// With --peers, those that compare with Spark or Bytewax install it and run it too.
import { execFileSync } from "node:child_process";
import os from "node:os";
import path from "node:path";

const available = fs
  .readdirSync(import.meta.dirname)
  .flatMap((file) => (file.endsWith(".mjs") && file !== "run.mjs" ? path.parse(file).name : []));
const peers = process.argv.filter((arg) => arg === "--peers");
const asked = process.argv.slice(2).filter((arg) => !peers.includes(arg));
// It takes half an hour, so it runs only by name.
const usual = new Set(["streaming", ...available.filter((name) => name !== "soak")]);
const WITH_PEERS = ["streaming", "nexmark", "rdd", "crime"];
const unknown = asked.find((name) => !available.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". There are: ${available.join(", ")}.`);
  process.exit(1);
}

console.log(`${os.availableParallelism()} cores of ${os.cpus()[0].model}, Node ${process.versions.node}`);
for (const name of asked.length > 0 ? asked : usual) {
  console.log(`\n== ${name}`);
  const flags = WITH_PEERS.includes(name) ? peers : [];
  execFileSync(process.execPath, [path.join(import.meta.dirname, `${name}.mjs`), ...flags], { stdio: "inherit" });
}
