import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

export const run = promisify(execFile);

/** A JVM that starts quickly and stays small. */
export const JAVA_FLAGS = ["-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xshare:auto"];

/** See install.sh. */
export async function install(name) {
  return (await run(path.join(import.meta.dirname, "install.sh"), [name])).stdout.trim();
}

/** Distinct loopback ports that were free a moment ago. */
export async function freePorts(count) {
  const holders = Array.from({ length: count }, () => net.createServer().listen(0, "127.0.0.1"));
  await Promise.all(holders.map((holder) => once(holder, "listening")));
  const ports = holders.map((holder) => holder.address().port);
  await Promise.all(holders.map((holder) => new Promise((resolve) => holder.close(resolve))));
  return ports;
}

/** A server's process and its folder. `remove` must follow in any case. */
export class Server {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-server-"));
  #child;
  #signal;
  #end = () => this.#child?.kill(this.#signal);

  constructor(signal = "SIGKILL") {
    this.#signal = signal;
    process.once("exit", this.#end);
  }

  /** Resolves once `probe` does. */
  async start(command, args, probe, options = {}) {
    const child = spawn(command, args, { cwd: this.folder, stdio: ["ignore", "pipe", "pipe"], ...options });
    this.#child = child;
    let log = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (log = (log + text).slice(-4000)));
    for (const deadline = Date.now() + 110_000; ; await sleep(100)) {
      try {
        return await probe();
      } catch (cause) {
        if (child.exitCode === null && Date.now() < deadline) continue;
        await this.remove();
        throw new Error(`${command} did not start:\n${log}`, { cause });
      }
    }
  }

  async stop() {
    const child = this.#child;
    if (child?.kill(this.#signal)) await once(child, "exit");
  }

  async remove() {
    await this.stop();
    process.off("exit", this.#end);
    fs.rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** Writes `key.pem` and `certificate.pem`, which signs itself and is valid for 127.0.0.1 alone. */
export async function makeCertificate(folder) {
  const [key, certificate] = ["key.pem", "certificate.pem"].map((name) => path.join(folder, name));
  const request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  await run("openssl", [...request.split(" "), "-keyout", key, "-out", certificate]);
  return { key, certificate };
}
