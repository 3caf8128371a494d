import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { rowsIn, send } from "../daemon/jobs.js";
import { recorded } from "../support/answers.js";
import { startDaemon } from "../support/daemon.js";
import { tempFolder } from "../support/folders.js";
import { ROOT } from "../support/jobs.js";
import { eventually, freePort } from "../support/streams.js";

test("the example jobs run under the daemon, and promtool accepts their metrics", async () => {
  const root = tempFolder();
  const copy = (from, to = from) =>
    fs.cpSync(path.join(ROOT, "examples", from), path.join(root, to), { recursive: true });
  for (const part of ["jobs/holdings.sql", "jobs/words.ts", "data/holdings"]) copy(part);
  copy("data/holdings/updates", "jobs/updates");
  const ports = { WORDS_PORT: await freePort(), COUNTS_PORT: await freePort() };
  const daemon = await startDaemon(path.join(root, "jobs"), [], { env: { ...process.env, ...ports } });

  await daemon.until("words.ts", { queries: [{ name: "commonest", state: "running" }] });
  let latest;
  const subscriber = new WebSocket(`ws://127.0.0.1:${ports.COUNTS_PORT}`).on(
    "message",
    (text) => (latest = JSON.parse(text)),
  );
  onTestFinished(() => subscriber.terminate());
  await send(ports.WORDS_PORT, "b a b\n");
  await eventually(() =>
    expect(latest?.rows).toEqual([
      { word: "b", count: 2 },
      { word: "a", count: 1 },
    ]),
  );
  const sparks = recorded("holdings").batches.flatMap(({ lines }) => lines);
  await eventually(() => expect(rowsIn(daemon.folder, "output/holdings")).toEqual(sparks.sort()));

  daemon.write('odd "name"\\.sql', "SELECT FROM");
  await daemon.until('odd "name"\\.sql', { state: "failed" });
  const metrics = await eventually(async () => {
    const text = await (await fetch(`${daemon.url}/metrics`)).text();
    expect(text).toContain(`millrace_query_output_rows_total{file="holdings.sql",query="holdings"} ${sparks.length}\n`);
    expect(text).toContain('millrace_query_state_rows{file="words.ts",query="commonest"} 2\n');
    return text;
  });
  const { status, stdout, stderr } = spawnSync("promtool", ["check", "metrics"], { input: metrics, encoding: "utf8" });
  expect([status, stdout + stderr]).toEqual([0, ""]);
});
