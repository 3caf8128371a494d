import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { sourceContract } from "../../src/testing/index.js";
import { filesIn } from "../support/folders.js";
import { printedBy } from "../support/printing.js";
import { crashAt, drop, eventually, freePort, streamSetUp } from "../support/streams.js";

const TOKEN = "0123456789abcdef";
const messages = (spark, options) => spark.readStream.format("websocket").options(options).load();

/** `heard` collects what each connection is sent. */
async function feed(options = {}) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0, ...options });
  const peers = [];
  server.on("connection", (socket, request) => {
    const heard = [];
    peers.push(Object.assign(socket, { heard, request }));
    socket.on("message", (message) => heard.push(String(message)));
  });
  await once(server, "listening");
  onTestFinished(() => {
    for (const peer of peers) peer.terminate();
    server.close();
  });
  const peer = (index) => eventually(() => peers[index] ?? expect.unreachable());
  return { port: server.address().port, peer };
}

async function client(port, options = {}) {
  const socket = Object.assign(new WebSocket(`ws://127.0.0.1:${port}`, options), { heard: [] });
  socket.on("message", (message) => socket.heard.push(JSON.parse(message)));
  onTestFinished(() => socket.terminate());
  await once(socket, "open");
  return socket;
}

test("the source greets each new connection, and keeps its secrets out of what is shown and stored", async () => {
  const { spark, toFiles, written, warnings, checkpoint } = streamSetUp();
  const { port, peer } = await feed();
  const frame = messages(spark, {
    url: `ws://ann:hunter1@127.0.0.1:${port}/hunter2?k=hunter3`,
    headers: '{"X-Key": "hunter4"}',
    protocols: "v1, v2",
    openingMessages: '["hunter5", {"subscribe": "a"}]',
  });
  const query = await toFiles(frame).start();
  for (const index of [0, 1]) {
    const socket = await peer(index);
    await eventually(() => expect(socket.heard).toEqual(["hunter5", '{"subscribe":"a"}']));
    expect([socket.protocol, socket.request.url, socket.request.headers["x-key"]]).toEqual([
      "v1",
      "/hunter2?k=hunter3",
      "hunter4",
    ]);
    socket.send(`text${index}`);
    socket.send(Buffer.from(`first${index}\r\nsecond${index}\n`));
    socket.close(4000);
  }
  await eventually(() => expect(written()).toEqual(["first0", "first1", "second0", "second1", "text0", "text1"]));
  await query.stop();
  const stored = filesIn(checkpoint).map((name) => fs.readFileSync(path.join(checkpoint, name), "latin1"));
  const explained = await printedBy(() => frame.explain("extended").catch(console.log));
  const refused = await messages(spark, { url: "ws://a", headers: "hunter4" }).schema().catch(String);
  expect(warnings[0]).toContain("code 4000");
  expect(refused).toContain("INVALID_OPTION_VALUE");
  expect(JSON.stringify([warnings, query.recentProgress, stored, explained, refused])).not.toContain("hunter");
});

test("a server that stops answering pings is left, and dialled again", async () => {
  const { spark, toFiles, warnings } = streamSetUp();
  const { port, peer } = await feed({ autoPong: false });
  await toFiles(
    messages(spark, { url: `ws://127.0.0.1:${port}`, heartbeatIntervalMs: 20, heartbeatMessage: "hi" }),
  ).start();
  await peer(1);
  const first = await peer(0);
  await eventually(() => expect(first.heard).toContain("hi"));
  expect(warnings[0]).toContain("heartbeatIntervalMs");
});

test("a listening source checks who connects, counts a message that is too large, and closes its clients", async () => {
  const { spark, toFiles, written } = streamSetUp();
  const port = await freePort();
  const options = { listen: true, port, token: TOKEN, allowedOrigins: "https://app.example", maxMessageBytes: "1k" };
  const query = await toFiles(messages(spark, options)).start();
  const headers = { authorization: `Bearer ${TOKEN}` };
  await expect(client(port)).rejects.toThrow("401");
  await expect(client(port, { headers, origin: "https://other.example" })).rejects.toThrow("403");
  const [loud, page] = [
    await client(port, { headers }),
    await client(port, { headers, origin: "https://app.example" }),
  ];
  loud.send("x".repeat(2000));
  expect((await once(loud, "close"))[0]).toBe(1009);
  const lines = Array.from({ length: 3000 }, (_, index) => `line${index}`);
  for (const line of lines) page.send(line);
  const [[code]] = await Promise.all([once(page, "close"), query.stop()]);
  expect([code, written()]).toEqual([1001, lines.sort()]);
  expect(query.recentProgress.reduce((sum, { sources }) => sum + sources[0].numMalformedRows, 0)).toBe(1);
});

test("a JSON message may be laid out on several lines, or be several lines", async () => {
  const { spark, toFiles, written } = streamSetUp();
  const port = await freePort();
  await toFiles(
    spark.readStream.format("websocket").schema("n int").options({ listen: true, port, payload: "json" }).load(),
  ).start();
  const socket = await client(port);
  socket.send('{\r\n  "n": 1\r\n}\n');
  socket.send('{"n": 2}\n{"n": 3}');
  await eventually(() => expect(written()).toEqual(["1", "2", "3"]));
});

test.each([
  [{}, "MISSING_OPTION"],
  [{ listen: true }, "needs a port"],
  [{ listen: true, port: 1, host: "0.0.0.0" }, "TOKEN_REQUIRED"],
  [{ listen: true, port: 1, token: "short" }, "INVALID_TOKEN"],
  [{ url: "ws://a", token: TOKEN }, "`token` does not apply"],
  [{ url: "http://a" }, "a ws: or wss: URL"],
  [{ url: "ws://a", headers: '{"a": "b\\r\\nc: d"}' }, "a JSON object"],
])("the options %j are refused", async (options, message) => {
  await expect(messages(streamSetUp().spark, options).schema()).rejects.toThrow(message);
});

test("the sink pushes only what is committed, and a new subscriber starts with a complete result", async () => {
  const { spark, input, checkpoint } = streamSetUp();
  const port = await freePort();
  const counts = spark.readStream.text(input).groupBy("value").count().orderBy("value");
  const start = () =>
    counts.writeStream
      .outputMode("complete")
      .format("websocket")
      .options({ port, maxRowsPerMessage: 1, checkpointLocation: checkpoint })
      .start();
  drop(input, "0", '"a"\n');
  const first = await start();
  await first.processAllAvailable();
  const early = await client(port);
  const closed = once(early, "close");
  crashAt("before commit");
  drop(input, "1", '"a"\nb\n');
  await expect(first.awaitTermination()).rejects.toThrow("crash");
  await closed;
  expect(early.heard).toEqual([{ queryId: first.id, batchId: 0, last: true, rows: [{ value: '"a"', count: 1 }] }]);

  await start();
  const late = await client(port);
  await eventually(() =>
    expect(late.heard).toMatchObject([
      { batchId: 1, last: false, rows: [{ value: '"a"', count: 2 }] },
      { batchId: 1, last: true, rows: [{ value: "b", count: 1 }] },
    ]),
  );
});

test("a subscriber that does not read is dropped, and the others get every batch", async () => {
  const { spark, input, warnings } = streamSetUp();
  const port = await freePort();
  const wide = spark.readStream.text(input).selectExpr("repeat(value, 4000000) AS text");
  await wide.writeStream.format("websocket").options({ port, maxBufferedBytes: "1m" }).start();
  const [slow, quick] = [await client(port), await client(port)];
  slow.pause();
  for (let batch = 0; warnings.length === 0 && batch < 20; batch++) {
    drop(input, String(batch), "x\n");
    await eventually(() => expect(quick.heard.length).toBe(batch + 1));
  }
  expect(warnings).toEqual([expect.stringContaining("is dropped")]);
  slow.resume();
  await once(slow, "close");
  expect(quick.readyState).toBe(WebSocket.OPEN);
});

describe("the contract of sources", () => {
  const setUp = async ({ spark }) => {
    const port = await freePort();
    const add = async (value) => {
      const socket = await client(port);
      socket.send(value);
      socket.close();
      await once(socket, "close");
    };
    return { stream: messages(spark, { listen: true, port }), add };
  };
  for (const { title, run } of sourceContract(setUp, { keepsInput: false })) test(title, run);
});
