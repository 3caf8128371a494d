import path from "node:path";
import { expect } from "vitest";
import { batchesIn, lineServer } from "../../support/streams.js";
import { finished, printStream, redirect, snippet, stopOnceItPrints } from "./kinds.js";

export const HOLDINGS = {
  "stocks.csv": "SYMBOL,OWNERID,PRICE\nALDR,1,41.5\nFLNT,7,120.5\n",
  "input/monday.csv": "SYMBOL,OWNERID,UPDATE\nALDR,1,-20\nOAKS,2,8\n",
};

/** Plays `nc -lk`, with the text typed in. Gives its port. */
export async function typing(text) {
  const { port, peer } = await lineServer();
  void peer().then((socket) => socket.write(text));
  return port;
}

const WORDS = 'const events = spark.readStream.schema("word string").from(["mill", "mill"]);';

export const STREAMS = {
  "README.md#count-words-from-netcat": {
    async run({ cwd, shell }) {
      redirect(cwd, "9999", await typing("mill race mill\n"));
      await stopOnceItPrints(shell("exec millrace run main.js"), "|mill|    2|");
    },
  },
  "README.md#join-the-csv-files-in-a-folder-to-a-table": {
    files: HOLDINGS,
    async run({ cwd, shell }) {
      await finished(shell("exec node main.js"));
      expect(batchesIn(path.join(cwd, "output"))).toEqual({ 0: ["ALDR,1,41.5,-20"] });
    },
  },

  "docs/streaming.md#a-first-query": {
    files: { "orders/monday.csv": "shop,amount\nnorth,5\nnorth,2\n" },
    run: ({ shell }) => stopOnceItPrints(shell("exec millrace run main.ts"), "|north|    7|"),
  },
  "docs/streaming.md#a-first-query 2": {
    beside: { "totals.ts": "docs/streaming.md#a-first-query" },
    output: "docs/streaming.md#a-first-query 3",
    run: async ({ code, shown, shell }) => expect((await finished(shell(code))).trim()).toBe(shown.trim()),
  },

  "docs/event-time.md#event-time-and-state": {
    files: {
      "clicks/a.csv": "page,at\nhome,2024-05-01 12:05:00\nhome,2024-05-01 12:30:00\nshop,2024-05-01 13:15:00\n",
    },
    async run({ shell }) {
      const printed = await finished(shell("exec node main.js"));
      expect(printed).toContain("|home|    2|");
      expect(printed).not.toContain("shop");
    },
  },

  "docs/transform-with-state.md#transformwithstate": snippet({
    files: { "payments/a.csv": "a1,2.5\na1,4\n" },
    after: printStream("totals"),
    prints: '[["a1",6.5]]',
  }),

  "docs/stream-api.md#observables-and-iterables-as-input": snippet({
    after: `const { firstValueFrom } = await import("rxjs");
      const { rows } = await firstValueFrom(samples.writeStream.toObservable());
      await print(rows.length > 0 && rows.every(({ heap }) => Number(heap) > 0));`,
    prints: "true",
  }),
  "docs/stream-api.md#a-query-as-an-observable": snippet({
    before: `${WORDS} const counts = events.groupBy("word").count();`,
    after: "await spark.streams.awaitAnyTermination();",
    prints: "0 [ { word: 'mill', count: 2 } ]",
  }),
  "docs/stream-api.md#a-query-as-an-observable 2": snippet({
    before: `${WORDS} const save = async (id: number, rows: unknown[]) => ({ id, saved: rows.length });`,
    after: 'await print((await import("rxjs")).lastValueFrom(saved$));',
    prints: '{"id":0,"saved":2}',
  }),
  "docs/stream-api.md#foreachbatch-and-foreach": snippet({
    before: WORDS,
    after: 'await query.awaitTermination(); await print(spark.read.parquet("batches/0"));',
    prints: '[["mill"],["mill"]]',
  }),
  "docs/stream-api.md#metrics": snippet({
    before: 'const orders = spark.createDataFrame([[2.5], [4]], "total double");',
    after: "await print(rows);",
    prints: "2",
  }),

  "docs/testing.md#testing-streaming-jobs": {
    run: async ({ shell }) => expect(await finished(shell("exec millrace run main.ts"))).toMatch(/ pass 1\n/),
  },
};
