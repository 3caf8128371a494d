import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { onTestFinished, vi } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { tempFolder } from "./folders.js";
import { freePorts } from "./servers/server.mjs";
import { testSession } from "./sessions.js";

let lastTime = 1e9;

/** Puts a finished file in place, newer than any put before it and old enough not to wait for the settle check. */
export function drop(folder, name, content) {
  const draft = path.join(folder, ".draft");
  fs.writeFileSync(draft, content);
  fs.utimesSync(draft, ++lastTime, lastTime);
  fs.renameSync(draft, path.join(folder, name));
}

export function linesIn(file) {
  return fs.readFileSync(file, "utf8").split("\n").slice(0, -1);
}

/** The sorted lines of an output folder's part files, by batch id. */
export function batchesIn(folder) {
  const batches = {};
  for (const name of fs.readdirSync(folder).filter((found) => found.startsWith("part-"))) {
    const id = Number(name.split("-")[1]);
    batches[id] = [...(batches[id] ?? []), ...linesIn(path.join(folder, name))].sort();
  }
  return batches;
}

/** A session, the three folders of a job that reads and writes files, and what the session has logged. */
export function streamSetUp(config = {}) {
  const root = tempFolder();
  const [input, output, checkpoint] = ["input", "output", "checkpoint"].map((name) => path.join(root, name));
  fs.mkdirSync(input);
  const spark = testSession(config);
  const warnings = [];
  spark.handle.state.log.warn = (message) => warnings.push(message);
  spark.handle.state.log.error = () => {};
  const toFiles = (frame, mode = "append") =>
    frame.writeStream.outputMode(mode).format("csv").options({ path: output, checkpointLocation: checkpoint });
  const runOnce = async (frame, mode) => {
    const query = await toFiles(frame, mode).trigger({ availableNow: true }).start();
    await query.awaitTermination();
    return query;
  };
  return {
    root,
    input,
    output,
    checkpoint,
    spark,
    warnings,
    toFiles,
    runOnce,
    written: () => Object.values(batchesIn(output)).flat().sort(),
  };
}

export { CRASH_POINTS } from "../../src/testing/faults.js";

/** Makes the next batch to reach the point die there. A failed query tidies nothing, so this leaves what a crash would. */
export function crashAt(point) {
  const { write, mark } = LevelCheckpoint.prototype;
  const restore = () => Object.assign(LevelCheckpoint.prototype, { write, mark });
  const crashIf = (here) => {
    if (here !== point) return;
    restore();
    throw new Error("crash");
  };
  onTestFinished(restore);
  LevelCheckpoint.prototype.write = async function (changes) {
    const record = changes.find(({ key }) => key === "intent" || key === "commit")?.key;
    crashIf(`before ${record}`);
    await write.call(this, changes);
    crashIf(`after ${record}`);
  };
  LevelCheckpoint.prototype.mark = function (batchId) {
    crashIf("after publish");
    mark.call(this, batchId);
  };
}

export function eventually(check) {
  return vi.waitFor(check, { timeout: 60_000, interval: 10 });
}

export async function freePort() {
  return (await freePorts(1))[0];
}

/** Plays `nc -lk`: `peer()` gives the next connection. */
export async function lineServer(port = 0) {
  const sockets = [];
  const server = net.createServer({ noDelay: true }, (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(port, "127.0.0.1"), "listening");
  let handed = 0;
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(close);
  const peer = async () => {
    while (sockets.length <= handed) await once(server, "connection");
    return sockets[handed++];
  };
  return { port: server.address().port, peer, close };
}
