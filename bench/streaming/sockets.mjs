// Feeds a word count through a socket. A job is a command that takes a port and an output folder.
import assert from "node:assert";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import readline from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { PEER_ENVIRONMENT } from "../support/peers.mjs";

async function listening() {
  const server = net.createServer({ noDelay: true }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return server;
}

function launch([command, ...args], port, out) {
  const child = spawn(command, [...args, port, out], { env: PEER_ENVIRONMENT, stdio: ["pipe", "pipe", "ignore"] });
  const exited = once(child, "exit");
  const lines = readline.createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const next = async () => JSON.parse((await lines.next()).value ?? assert.fail(`${args[0]} ended early.`));
  const stop = () => child.stdin.end() && exited;
  return { next, stop };
}

/** Sends lines one at a time. Gives the seconds from the launch to the first count, and each line's milliseconds. */
export async function lineByLine(job, out, lines, pauseMs) {
  const server = await listening();
  const launched = performance.now();
  const { next, stop } = launch(job, server.address().port, out);
  const [socket] = await once(server, "connection");
  socket.on("error", () => {});
  const delays = [];
  let launchSeconds;
  for (let line = 1; line <= lines; line++) {
    const sent = performance.now();
    socket.write(`word${line} and more\n`);
    assert.equal(await next(), line);
    delays.push(performance.now() - sent);
    launchSeconds ??= (performance.now() - launched) / 1000;
    await sleep(pauseMs);
  }
  await stop();
  socket.destroy();
  server.close();
  return { launchSeconds, delays };
}

export const HAS_NETCAT = !spawnSync("nc", ["-h"]).error;

/** Something that listens on a port, and the stream that feeds it: netcat if there is one. */
async function sender() {
  const server = await listening();
  const { port } = server.address();
  if (!HAS_NETCAT)
    return { port, input: once(server, "connection").then(([socket]) => socket), end: () => server.close() };
  await once(server.close(), "close");
  const netcat = spawn("nc", ["-l", "127.0.0.1", port], { stdio: ["pipe", "ignore", "inherit"] });
  return { port, input: netcat.stdin, end: () => netcat.kill() };
}

/** Sends a folder's files as fast as the job takes them. The time starts once the job has counted a first line. */
export async function allAtOnce(job, out, folder, lines) {
  const text = Buffer.concat(fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name))));
  const firstEnd = text.indexOf("\n") + 1;
  const { port, input, end } = await sender();
  const { next, stop } = launch(job, port, out);
  const stream = await input;
  stream.write(text.subarray(0, firstEnd));
  await next();
  const started = performance.now();
  stream.write(text.subarray(firstEnd));
  while ((await next()) < lines);
  const seconds = (performance.now() - started) / 1000;
  const [, report] = await Promise.all([stop(), next()]);
  stream.destroy();
  end();
  return { seconds, ...report };
}
