import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { serving, startDaemon } from "../support/daemon.js";
import { tempFolder } from "../support/folders.js";
import { millrace, PRELUDE } from "../support/jobs.js";
import { drop, eventually, freePort } from "../support/streams.js";
import { copyJob, rowsIn, send } from "./jobs.js";

test("one query of a job is stopped, stays so across a restart of the daemon, and is started again", async () => {
  const first = await startDaemon({
    "input/a": "a\n",
    "two é.sql": copyJob("value", "kept", "kept") + copyJob("value", "held", "held"),
  });
  const { folder } = first;
  const held = `/api/jobs/${encodeURIComponent("two é.sql")}/queries/held`;
  await eventually(async () => expect(await first.api(`${held}/results`)).toMatchObject({ batchId: 0, rows: [["a"]] }));
  await eventually(async () => expect(await first.api(`${held}/progress`)).toMatchObject({ numInputRows: 1 }));
  const stopped = await first.api(`${held}/stop`, "POST");
  expect(stopped).toMatchObject({ job: "two é.sql", name: "held", state: "stopped", totals: { inputRows: 1 } });
  expect((await first.api(`${held}x`)).error).toMatchObject({ code: "QUERY_NOT_FOUND" });
  expect(await (await fetch(`${first.url}/metrics`)).text()).toContain(
    'millrace_query_running{file="two é.sql",query="held"} 0',
  );
  first.child.kill("SIGTERM");
  expect(await first.exit).toBe(0);

  const second = await startDaemon(folder);
  drop(path.join(folder, "input"), "b", "b\n");
  await eventually(() => expect(rowsIn(folder, "kept")).toEqual(["a", "b"]));
  await eventually(async () =>
    expect(await second.api("/api/queries")).toMatchObject([{ state: "running" }, { state: "stopped" }]),
  );
  expect(rowsIn(folder, "held")).toEqual(["a"]);
  expect(await second.api(`${held}/start`, "POST")).toMatchObject({ state: "running", id: stopped.id });
  await eventually(() => expect(rowsIn(folder, "held")).toEqual(["a", "b"]));
});

test("run --ui serves the same API, keeps a stopped query's state, and leaves history that `history` serves", async () => {
  const port = await freePort();
  const cwd = tempFolder({
    "count.js": `${PRELUDE}const lines = spark.readStream.format("socket").options({ port: ${port}, listen: true }).load();
      const query = await lines.groupBy().count().writeStream.outputMode("complete").format("console").start();
      await query.awaitTermination();
      console.log("ended");`,
  });
  const run = await serving(millrace(["run", "count.js", "--ui", "--port", "0", "--history", "runs"], { cwd }));
  const query = "/api/jobs/count.js/queries/query-1";
  await eventually(async () => expect((await run.api(query)).state).toBe("running"));
  await send(port, "a\n");
  expect((await run.api(`${query}/stop`, "POST")).state).toBe("stopped");
  expect((await run.api(`${query}/start`, "POST")).state).toBe("running");
  await send(port, "b\n");
  await eventually(async () => expect((await run.api(`${query}/results`)).rows).toEqual([["2"]]));
  await run.api(`${query}/stop`, "POST");
  expect(run.printed).not.toContain("ended");
  run.child.kill("SIGTERM");
  expect([await run.exit, run.printed]).toEqual([0, expect.stringMatching(/ended\n$/)]);

  expect(fs.readdirSync(cwd).sort()).toEqual(["count.js", "runs"]);
  const history = await serving(millrace(["history", "runs", "--port", "0"], { cwd }));
  expect(JSON.stringify(await history.api("/api/runs")).match(/"kind":"streaming"/g)).toHaveLength(2);
  history.child.kill("SIGTERM");
  expect(await history.exit).toBe(0);
});
