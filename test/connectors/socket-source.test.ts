import { once } from "node:events";
import net from "node:net";
import { expect, test } from "vitest";
import { LineFramer } from "../../connectors/socket/line-framer.js";
import { crashAt, eventually, freePort, lineServer, streamSetUp } from "../support/streams.js";

const socketLines = (spark, options) => spark.readStream.format("socket").options(options).load();

async function client(port) {
  const socket = net.connect({ port, host: "127.0.0.1", noDelay: true }).resume();
  await once(socket, "connect");
  return socket;
}

test("however the bytes are cut, the lines are the same", () => {
  const bytes = Buffer.from("é水\r\n\r\nb\rc\n\ntoo long a line\r\nd😀\nlast");
  for (let size = 1; size <= bytes.length; size++) {
    const seen = { text: "", skipped: 0 };
    const framer = new LineFramer(8, { lines: (text) => (seen.text += text), tooLong: () => seen.skipped++ });
    for (let start = 0; start < bytes.length; start += size) framer.push(bytes.subarray(start, start + size));
    framer.end();
    expect(seen, `in pieces of ${size}`).toEqual({ text: "é水\n\nb\nc\n\nd😀\nlast\n", skipped: 1 });
  }
});

test("a trigger never takes half a line, and any text stays text", async () => {
  const { spark } = streamSetUp();
  const server = await lineServer();
  const query = await socketLines(spark, { port: server.port, includeTimestamp: true })
    .writeStream.format("memory")
    .queryName("lines")
    .start();
  const peer = await server.peer();
  const bytes = Buffer.from("'); DROP TABLE x; --\0\n水\n");
  const values = async () => (await spark.table("lines").collect()).map(({ value }) => value);
  peer.write(bytes.subarray(0, -2));
  await eventually(async () => expect(await values()).toEqual(["'); DROP TABLE x; --\0"]));
  await query.processAllAvailable();
  peer.write(bytes.subarray(-2));
  await eventually(async () => expect((await values())[1]).toBe("水"));
  const { timestamp } = await spark.table("lines").first();
  expect(Date.now() - timestamp.getTime()).toBeLessThan(120_000);
});

test("it waits for a peer that is away, and connects again when it leaves", async () => {
  const { spark, toFiles, written, warnings } = streamSetUp();
  const port = await freePort();
  await toFiles(socketLines(spark, { host: "localhost", port })).start();
  expect(warnings).toEqual([expect.stringContaining(`nc -lk ${port}`)]);
  const server = await lineServer(port);
  (await server.peer()).end("one\nno line end");
  const second = await server.peer();
  second.write("two\nbroken of");
  await eventually(() => expect(written()).toEqual(["no line end", "one", "two"]));
  second.resetAndDestroy();
  (await server.peer()).write("three\n");
  await eventually(() => expect(written()).toEqual(["no line end", "one", "three", "two"]));
  expect(warnings.at(-1)).toContain('"broken of"');
});

test("with listen, the lines of many clients do not mix, and a port in use says what to do", async () => {
  const { spark, toFiles, written } = streamSetUp();
  const port = await freePort();
  const lines = socketLines(spark, { port, listen: true });
  await toFiles(lines).start();
  const clients = await Promise.all(Array.from({ length: 20 }, () => client(port)));
  for (const [index, socket] of clients.entries()) socket.write(`${index}-`);
  await expect(lines.writeStream.format("console").start()).rejects.toThrow(/PORT_IN_USE.*choose another port/);
  for (const [index, socket] of clients.entries()) socket.end(`${index}\n`);
  await eventually(() => expect(written()).toEqual(clients.map((_, index) => `${index}-${index}`).sort()));
});

test("a restart keeps the counts and replays the batch that was cut off", async () => {
  const { spark, toFiles, runOnce, written } = streamSetUp();
  const server = await lineServer();
  const counts = socketLines(spark, { port: server.port }).groupBy("value").count();
  const query = await toFiles(counts, "update").start();
  const peer = await server.peer();
  peer.write("a\n");
  await eventually(() => expect(query.lastProgress?.batchId).toBe(1));
  crashAt("before commit");
  peer.write("a\nb\n");
  await expect(query.awaitTermination()).rejects.toThrow("crash");
  await runOnce(counts, "update");
  expect(written()).toEqual(["a,1", "a,2", "b,1"]);
});

test("a clean stop commits what was received, whatever the trigger", async () => {
  const { spark, toFiles, written } = streamSetUp();
  const port = await freePort();
  const query = await toFiles(socketLines(spark, { port, listen: true }))
    .trigger({ processingTime: "10 weeks" })
    .start();
  await once((await client(port)).end("late\n"), "close");
  await query.stop();
  expect(written()).toEqual(["late"]);
});

test("a line past the limit is skipped and counted", async () => {
  const { spark, toFiles, written, warnings } = streamSetUp();
  const port = await freePort();
  const query = await toFiles(socketLines(spark, { port, listen: true, maxLineBytes: "1k" })).start();
  await once((await client(port)).end(`before\n${"x".repeat(1e6)}\nafter\n`), "close");
  await query.processAllAvailable();
  expect([written(), warnings]).toEqual([["after", "before"], [expect.stringContaining("maxLineBytes")]]);
  expect(query.recentProgress.reduce((sum, { sources }) => sum + sources[0].numMalformedRows, 0)).toBe(1);
});

test("a slow sink holds the sender back, and then gets every line", async () => {
  const { spark } = streamSetUp();
  const port = await freePort();
  let release;
  const held = new Promise((resolve) => (release = resolve));
  let lines = 0;
  const query = await socketLines(spark, { port, listen: true, maxBytesPerTrigger: "1m" })
    .writeStream.foreachBatch(async (batch) => {
      await held;
      lines += await batch.count();
    })
    .start();

  const socket = await client(port);
  const megabyte = `${"x".repeat(1023)}\n`.repeat(1024);
  let sent = 0;
  const accepted = () =>
    once(socket, "drain", { signal: AbortSignal.timeout(1000) }).then(
      () => true,
      () => false,
    );
  do sent++;
  while ((socket.write(megabyte) || (await accepted())) && sent < 200);
  expect(sent, "megabytes taken, with the kernel's buffers").toBeLessThan(64);
  release();
  await once(socket.end(), "close");
  await query.processAllAvailable();
  expect(lines).toBe(1024 * sent);
});

test.each(["plain", "\uFEFFmarked", "nul\0", "BZh91AY&SY"])(
  "a large batch keeps its lines and their order, with one that is %j",
  async (first) => {
    const { spark } = streamSetUp();
    const port = await freePort();
    const writer = socketLines(spark, { port, listen: true }).writeStream.format("memory").queryName("lines");
    const query = await writer.trigger({ processingTime: "10 weeks" }).start();
    const lines = [
      first,
      "",
      ...Array.from({ length: 50_000 }, (_, number) => `"é", ${number}`),
      "x".repeat(500_000),
      "",
    ];
    await once((await client(port)).end(`${lines.join("\n")}\n`), "close");
    await query.stop();
    expect((await spark.table("lines").collect()).map(({ value }) => value).join("\n") === lines.join("\n")).toBe(true);
  },
);

test("a reset that arrives together with half a line does not make it a whole one", async () => {
  const { spark, toFiles, written, warnings } = streamSetUp();
  const port = await freePort();
  const query = await toFiles(socketLines(spark, { port, listen: true })).start();
  const socket = await client(port);
  socket.write("first\n");
  await eventually(() => expect(written()).toEqual(["first"]));
  socket.write("whole\n12");
  socket.resetAndDestroy();
  await eventually(() => expect(warnings.at(-1)).toContain('left out: "12"'));
  await query.stop();
  expect(written()).toEqual(["first", "whole"]);
  expect(query.recentProgress.reduce((sum, { sources }) => sum + sources[0].numMalformedRows, 0)).toBe(1);
});

test("clients past maxConnections are turned away, with one warning, until there is room", async () => {
  const { spark, toFiles, written, warnings } = streamSetUp();
  const port = await freePort();
  await toFiles(socketLines(spark, { port, listen: true, maxConnections: 1 })).start();
  const first = await client(port);
  for (let tries = 0; tries < 3; tries++) await once(await client(port), "close");
  await once(first.end("a\n"), "close");
  await eventually(() => expect(written()).toEqual(["a"]));
  (await client(port)).end("b\n");
  await eventually(() => expect(written()).toEqual(["a", "b"]));
  expect(warnings).toEqual([expect.stringContaining("maxConnections (1)")]);
});
