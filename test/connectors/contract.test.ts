// What every source and every sink must do. A new connector gets an entry here.
import { once } from "node:events";
import net from "node:net";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { CRASH_POINTS, crashAt, drop, freePort, streamSetUp } from "../support/streams.js";

let files = 0;

/** Each gives a DataFrame with the column `value`, and a way to add a line to it while a query runs. */
const SOURCES = {
  text: async ({ spark, input }) => ({
    lines: spark.readStream.text(input),
    add: (line) => drop(input, `${files++}`, `${line}\n`),
  }),
  csv: async ({ spark, input }) => ({
    lines: spark.readStream.schema("value string").csv(input, { header: true }),
    add: (line) => drop(input, `${files++}`, `value\n${line}\n`),
  }),
  async socket({ spark }) {
    const port = await freePort();
    return {
      lines: spark.readStream.format("socket").options({ port, listen: true }).load(),
      add: (line) =>
        once(
          net
            .connect(port, "127.0.0.1")
            .on("error", () => {})
            .end(`${line}\n`)
            .resume(),
          "close",
        ),
    };
  },
};

/** Each configures a writer, and gives the values that have reached the sink in any run. */
const SINKS = {
  files: ({ output, written }) => ({
    configure: (writer) => writer.format("text").option("path", output),
    received: written,
    exactlyOnce: true,
  }),
  foreachBatch() {
    const byBatch = new Map();
    const keep = async (batch, id) => byBatch.set(id, await batch.collect());
    return {
      configure: (writer) => writer.foreachBatch(keep),
      received: () => [...byBatch.values()].flat().map(({ value }) => value),
      exactlyOnce: true,
    };
  },
  memory({ spark }) {
    const views = [];
    return {
      configure: (writer) => writer.format("memory").queryName(`run${views.push(`run${views.length + 1}`)}`),
      received: async () =>
        (await Promise.all(views.map((name) => spark.table(name).collect()))).flat().map(({ value }) => value),
    };
  },
  console() {
    let printed = "";
    const spy = vi.spyOn(process.stdout, "write").mockImplementation((text, done) => {
      printed += text;
      done?.();
      return true;
    });
    onTestFinished(() => spy.mockRestore());
    return { configure: (writer) => writer.format("console"), received: () => printed.match(/line\d/g) };
  },
};

const PAIRS = [
  ...Object.keys(SOURCES).map((source) => [source, "files"]),
  ...Object.keys(SINKS)
    .slice(1)
    .map((sink) => ["text", sink]),
];

describe.each(PAIRS)("from %s to %s", (sourceName, sinkName) => {
  test.each(["no crash", ...CRASH_POINTS])(
    "with %s, no line is lost, and none is repeated where that is promised",
    async (point) => {
      const job = streamSetUp();
      const { lines, add } = await SOURCES[sourceName](job);
      const sink = SINKS[sinkName](job);
      const start = () => sink.configure(lines.writeStream).option("checkpointLocation", job.checkpoint).start();

      const first = await start();
      await add("line1");
      await first.processAllAvailable();
      crashAt(point);
      await add("line2");
      await (point === "no crash"
        ? first.processAllAvailable().then(() => first.stop())
        : expect(first.awaitTermination()).rejects.toThrow("crash"));
      const second = await start();
      await add("line3");
      await second.processAllAvailable();

      const received = await sink.received();
      expect(sink.exactlyOnce || point === "no crash" ? received : [...new Set(received)]).toEqual([
        "line1",
        "line2",
        "line3",
      ]);
    },
  );
});
