// Installs the other engines outside the checkout, on first use.
import { execFileSync } from "node:child_process";
import path from "node:path";

const ROOT = path.join(import.meta.dirname, "../..");
const INSTALLERS = {
  spark: "test/oracle/install.sh",
  sedona: "test/oracle/sedona/install.sh",
  bytewax: "bench/peers/install-bytewax.sh",
};

export const PEER_ENVIRONMENT = { ...process.env, SPARK_LOCAL_IP: "127.0.0.1", PYTHONDONTWRITEBYTECODE: "1" };

/** The Python that has the peer, followed by a script of bench/peers. */
export function peerCommand(peer, script) {
  const python = execFileSync(path.join(ROOT, INSTALLERS[peer]), { encoding: "utf8" }).trim();
  return [python, path.join(ROOT, "bench/peers", script)];
}

/** Runs a program whose last line of output is JSON. What it logs is shown only if it fails. */
export function reportOf([command, ...args]) {
  const options = { encoding: "utf8", maxBuffer: 2 ** 28, env: PEER_ENVIRONMENT, stdio: "pipe" };
  return JSON.parse(execFileSync(command, args.map(String), options).trimEnd().split("\n").at(-1));
}
