import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { filesIn } from "../../support/folders.js";
import { eventually, freePort } from "../../support/streams.js";
import { finished, notRun, printStream, program, redirect, SESSION, snippet, stopOnceItPrints } from "./kinds.js";

const JOURNAL = { "journal.ts": "docs/connectors.md#writing-a-connector" };

/** Calls `connect` until the job listens, and gives the open connection. */
function reach(connect, opened) {
  return eventually(async () => {
    const peer = connect().on("error", () => {});
    await once(peer, opened);
    return peer;
  });
}

export const CONNECTORS = {
  "docs/files.md#files": snippet({
    files: { "sales/all.csv": "year,sum\n2023,5\n2024,7\n" },
    prints: "+---+----+\n|sum|year|\n+---+----+\n|  7|2024|\n+---+----+",
  }),
  "docs/folders.md#streaming-from-a-folder": snippet({
    files: { "incoming/a.csv": "id,total\n1,2.5\n" },
    after: printStream("orders"),
    async run({ cwd, shell }) {
      expect(await finished(shell("exec node main.js"))).toBe("[[1,2.5]]\n");
      expect(filesIn(cwd).filter((name) => name.endsWith(".csv"))).toEqual([`done${cwd}/incoming/a.csv`]);
    },
  }),
  "docs/messy-files.md#messy-files": snippet({
    files: { "inbox/may.csv": `id,amount,day\n${"1,2.5,2025-05-01\n".repeat(5)}x,12.5,2025-05-02\n` },
    after: printStream('orders.select("amount").limit(1)'),
    output: "docs/messy-files.md#malformed-records",
    async run({ cwd, shown, shell }) {
      const job = shell("exec node main.js");
      expect([await job.exit, job.printed]).toEqual([0, '[["2.50"]]\n']);
      const [kept] = filesIn(path.join(cwd, "rejects"));
      const record = fs.readFileSync(path.join(cwd, "rejects", kept), "utf8");
      expect(JSON.parse(record.replace(cwd, "/data"))).toEqual(JSON.parse(shown));
    },
  }),

  "docs/sockets.md#the-websocket-source": {
    before: SESSION,
    after: 'await (await trades.writeStream.format("console").start()).awaitTermination();',
    async run({ cwd, shell }) {
      const feed = new WebSocketServer({ host: "127.0.0.1", port: 0 });
      onTestFinished(() => feed.close());
      feed.on("connection", (peer) =>
        peer.on("message", (text) => peer.send(JSON.stringify({ symbol: JSON.parse(text).subscribe, price: 1.5 }))),
      );
      await once(feed, "listening");
      redirect(cwd, "wss://feed.example", `ws://127.0.0.1:${feed.address().port}`);
      await stopOnceItPrints(shell("exec millrace run main.js"), "|trades|  1.5|");
    },
  },
  "docs/sockets.md#payloads": {
    async run({ cwd, code, shell }) {
      const port = await freePort();
      const query = "CREATE STREAMING TABLE shown USING console AS SELECT * FROM STREAM readings";
      fs.writeFileSync(path.join(cwd, "job.sql"), code.replace("9999", port) + query);
      const job = shell("exec millrace run job.sql");
      (await reach(() => net.connect(port, "127.0.0.1"), "connect")).end("boiler,61.5\n");
      await stopOnceItPrints(job, "|boiler| 61.5|");
    },
  },
  "docs/sockets.md#the-websocket-sink": {
    async run({ cwd, code, shell }) {
      const port = await freePort();
      fs.writeFileSync(
        path.join(cwd, "job.js"),
        `${SESSION}
        const rows = spark.readStream.format("rate").option("rowsPerSecond", 1).load().selectExpr("'mill' AS word", "3 AS count");
        await (await rows.writeStream.format("websocket").option("port", ${port}).start()).awaitTermination();`,
      );
      shell("exec node job.js");
      const subscriber = await reach(() => new WebSocket(`ws://127.0.0.1:${port}`), "open");
      const { rows, ...envelope } = JSON.parse(code);
      const message = JSON.parse((await once(subscriber, "message"))[0]);
      expect(Object.keys(message)).toEqual([...Object.keys(envelope), "rows"]);
      expect(message.rows[0]).toEqual(rows[0]);
    },
  },

  "docs/kafka.md#kafka": notRun("It needs Kafka."),
  "docs/jdbc.md#sql-databases": notRun("It needs PostgreSQL."),
  "docs/s3.md#s3": notRun("It needs S3."),

  "docs/connectors.md#writing-a-connector": program({ after: "console.log(journal.name);", prints: "journal" }),
  "docs/connectors.md#writing-a-connector 2": snippet({
    beside: JOURNAL,
    files: { "app.log": "INFO up\nERROR down\n" },
    after: 'await query.processAllAvailable(); await print((await import("./journal.js")).linesOf("errors/0.log"));',
    prints: '["ERROR down"]',
  }),
  "docs/connectors.md#testing-it": {
    beside: JOURNAL,
    run: async ({ shell }) => expect(await finished(shell("exec node main.js"))).toMatch(/ pass 15\n/),
  },
};
