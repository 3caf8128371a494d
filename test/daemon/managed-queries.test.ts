import { expect, test } from "vitest";
import { checkpointsByName } from "../../src/daemon/job/daemon-policy.js";
import { ManagedQueries } from "../../src/daemon/job/managed-queries.js";
import { filesIn } from "../support/folders.js";
import { drop, streamSetUp } from "../support/streams.js";

function managed() {
  const job = streamSetUp();
  const queries = new ManagedQueries({ ...checkpointsByName(job.checkpoint), tell() {} });
  queries.adopt(job.spark.handle.engine, job.spark.handle.state);
  const seen = [];
  const writer = () =>
    job.spark.readStream
      .text(job.input)
      .writeStream.foreachBatch(async (batch) => seen.push(...(await batch.collectArrays()).flat()));
  return { ...job, queries, seen, writer };
}

test("a program that waits for a stopped query's input goes on only once that is processed", async () => {
  const { queries, input, seen, writer, spark } = managed();
  const query = await writer().start();
  await queries.order("stop", "default");
  drop(input, "a", "a\n");
  const waited = query.processAllAvailable().then(() => [...seen]);
  await queries.order("start", "default");
  expect(await waited).toEqual(["a"]);

  await queries.order("stop", "default");
  expect(query.isActive).toBe(true);
  await spark.stop();
  expect(await query.awaitTermination()).toBe(true);
});

test("two queries with no name never share a checkpoint, even one after the other", async () => {
  const { writer } = managed();
  const same = writer();
  await (await same.start()).stop();
  await (await same.start()).stop();
  await expect(writer().start()).rejects.toThrow("QUERY_NAME_REQUIRED");
});

test("a query's name cannot lead out of the job's checkpoints, and its own location wins", async () => {
  const { writer, root, output } = managed();
  await writer().queryName("../a").start();
  await writer().queryName("b").option("checkpointLocation", output).start();
  expect(filesIn(root).filter((name) => name.endsWith("metadata.json"))).toEqual([
    "checkpoint/%2E.%2Fa/metadata.json",
    "output/metadata.json",
  ]);
});
