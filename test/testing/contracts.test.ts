// The suites must fail connectors that are wrong, in the cases that their faults concern.
import { expect, test } from "vitest";
import { sinkContract, sourceContract } from "../../src/testing/index.js";

async function failuresOf(cases) {
  const results = await Promise.allSettled(cases.map(({ run }) => run()));
  for (const { reason } of results) if (reason) expect(reason.code).toBe("STREAM_CHECK_FAILED");
  return cases.filter((_, index) => results[index].reason).map(({ title }) => title);
}

function sourceThatReads(read) {
  return sourceContract(({ spark }) => {
    const log = [];
    const streamReader = () => ({
      initialOffset: () => 0,
      latestOffset: () => log.length,
      read: (start, end) => read(log, start, end).flatMap((value) => (value ? [[value]] : [])),
    });
    spark.dataSource.register({ name: "log", schema: "value string", streamReader });
    return { stream: spark.readStream.format("log").load(), add: (value) => log.push(value) };
  });
}

test("a source that forgets what it has handed over fails", async () => {
  const taking = (log, start, end) => log.splice(start, end - start, ...Array(end - start));
  expect(await failuresOf(sourceThatReads(taking))).toEqual(["loses and repeats nothing with a crash before commit"]);
});

test("a source that reads past the end of its range fails", async () => {
  const failures = await failuresOf(sourceThatReads((log, start) => log.slice(start)));
  expect(failures).toContain("loses and repeats nothing with a crash after intent");
});

test("a sink that appends in write is at least once, and no more", async () => {
  const appending = ({ spark }) => {
    const values = [];
    const write = async (batch) => values.push(...(await batch.collect()).map(({ value }) => value));
    spark.dataSource.register({ name: "list", streamWriter: () => ({ write }) });
    return { configure: (writer) => writer.format("list"), received: () => values };
  };
  expect(await failuresOf(sinkContract(appending))).toEqual([]);
  expect(await failuresOf(sinkContract(appending, { exactlyOnce: true }))).toEqual([
    "loses and repeats nothing with a crash before commit",
  ]);
});
