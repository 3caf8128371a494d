// What every source and every sink must do. A new connector gets an entry here.
import { once } from "node:events";
import net from "node:net";
import { describe, test, vi } from "vitest";
import { sinkContract, sourceContract } from "../../src/testing/index.js";
import { batchesIn, drop, freePort } from "../support/streams.js";

let files = 0;

const SUITES = {
  "the text source": sourceContract(({ spark, folder }) => ({
    stream: spark.readStream.text(folder),
    add: (value) => drop(folder, `${files++}`, `${value}\n`),
  })),
  "the csv source": sourceContract(({ spark, folder }) => ({
    stream: spark.readStream.schema("value string").csv(folder, { header: true }),
    add: (value) => drop(folder, `${files++}`, `value\n"${value.replaceAll('"', '""')}"\n`),
  })),
  "the socket source": sourceContract(
    async ({ spark }) => {
      const port = await freePort();
      const connect = () => net.connect(port, "127.0.0.1").on("error", () => {});
      return {
        stream: spark.readStream.format("socket").options({ port, listen: true }).load(),
        add: (value) => once(connect().end(`${value}\n`).resume(), "close"),
      };
    },
    { keepsInput: false },
  ),
  "the file sink": sinkContract(
    ({ folder }) => ({
      configure: (writer) => writer.format("text").option("path", folder),
      received: () => Object.values(batchesIn(folder)).flat(),
    }),
    { exactlyOnce: true },
  ),
  "foreachBatch, keyed by the batch's id": sinkContract(
    () => {
      const byBatch = new Map();
      return {
        configure: (writer) => writer.foreachBatch(async (batch, id) => byBatch.set(id, await batch.collect())),
        received: () => [...byBatch.values()].flat().map(({ value }) => value),
      };
    },
    { exactlyOnce: true },
  ),
  "the memory sink": sinkContract(({ spark }) => {
    const views = [];
    return {
      configure: (writer) => writer.format("memory").queryName(`run${views.push(`run${views.length + 1}`)}`),
      received: async () =>
        (await Promise.all(views.map((name) => spark.table(name).collect()))).flat().map(({ value }) => value),
    };
  }),
  "the console sink": sinkContract(() => {
    let printed = "";
    const spy = vi.spyOn(process.stdout, "write").mockImplementation((text, done) => {
      printed += text;
      done?.();
      return true;
    });
    return {
      configure: (writer) => writer.format("console").option("truncate", false),
      received: () => [...printed.matchAll(/^\|(?!value)(.*?) *\|$/gm)].map(([, value]) => value),
      close: () => spy.mockRestore(),
    };
  }),
};

describe.each(Object.keys(SUITES))("%s", (name) => {
  for (const { title, run } of SUITES[name]) test(title, run);
});
