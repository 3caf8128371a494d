import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import zlib from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { WatchedFolder } from "../../connectors/directory/watched-folder.js";
import { filesIn } from "../support/folders.js";
import { batchesIn, crashAt, drop, eventually, streamSetUp } from "../support/streams.js";

function textJob(options = {}) {
  const job = streamSetUp();
  const lines = job.spark.readStream.text(job.input, { settleMs: 0, ...options });
  return {
    ...job,
    lines,
    run: () => job.runOnce(lines).then(job.written),
    append: (name, content) => fs.appendFileSync(`${job.input}/${name}`, content),
    rename: (from, to) => fs.renameSync(`${job.input}/${from}`, `${job.input}/${to}`),
  };
}

function spyOn(object, method) {
  const spy = vi.spyOn(object, method);
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  return spy;
}

test("latestFirst takes a backlog from its newest file", async () => {
  const { input, output, run } = textJob({ latestFirst: true, maxFilesPerTrigger: 1 });
  for (const name of ["b", "c", "a"]) drop(input, name, `${name}\n`);
  await run();
  expect(batchesIn(output)).toEqual({ 0: ["a"], 1: ["c"], 2: ["b"] });
});

test("a large backlog with one time stamp comes in bounded batches, in the order of its names", async () => {
  const { input, output, run } = textJob({ maxFilesPerTrigger: 150 });
  const names = Array.from({ length: 400 }, (_, index) => String(index).padStart(3, "0"));
  for (const name of names.toReversed()) {
    fs.writeFileSync(`${input}/${name}`, `${name}\n`);
    fs.utimesSync(`${input}/${name}`, 1, 1);
  }
  await run();
  expect(batchesIn(output)).toEqual({ 0: names.slice(0, 150), 1: names.slice(150, 300), 2: names.slice(300) });
});

test("a running query finds files in new subfolders, and only those that match", async () => {
  const { input, lines, toFiles, written } = textJob({
    recursiveFileLookup: true,
    pathGlobFilter: "*.log",
    listIntervalMs: 1e9,
  });
  const query = await toFiles(lines).start();
  for (const folder of ["a/b", "_skipped"]) fs.mkdirSync(`${input}/${folder}`, { recursive: true });
  for (const name of ["a/b/x.txt", "_skipped/y.log", "a/b/z.log"]) drop(input, name, `${name}\n`);
  await eventually(() => expect(written()).not.toEqual([]));
  await query.processAllAvailable();
  expect(written()).toEqual(["a/b/z.log"]);
});

test("a file that never rests is named and left, and holds up neither availableNow nor the others", async () => {
  const { input, run, append, warnings, spark, runOnce, written } = textJob({ settleMs: 1e9, maxWaitMs: 50 });
  drop(input, "done", "done\n");
  await sleep(20);
  fs.chmodSync(`${input}/done`, 0o600);
  append("busy", "0\n");
  let lines = 1;
  const writer = setInterval(() => append("busy", `${lines++}\n`), 5);
  onTestFinished(() => clearInterval(writer));
  expect(await run()).toEqual(["done"]);
  expect(warnings).toEqual([expect.stringMatching(/busy is still being written.*set tail/)]);
  clearInterval(writer);
  await runOnce(spark.readStream.text(input, { settleMs: 0 }));
  expect(written()).toHaveLength(lines + 1);
});

test("an append to a large file does not read the file again, and a rewrite of its start is still noticed", async () => {
  const { input, run, append, warnings } = textJob();
  const line = `${"x".repeat(2 ** 16)}\n`;
  append("log", line.repeat(40));
  await run();
  const checksums = spyOn(zlib, "crc32");
  syncBuiltinESMExports();
  append("log", "more\n");
  expect(await run()).toHaveLength(41);
  const summed = checksums.mock.calls.reduce((sum, [bytes]) => sum + bytes.length, 0);
  expect([summed > 2 ** 16, summed < 2 ** 19]).toEqual([true, true]);
  fs.writeFileSync(`${input}/log`, `y${line.repeat(40).slice(1)}more\nlast\n`);
  expect([(await run()).length, warnings]).toEqual([83, [expect.stringContaining("was replaced")]]);
});

test.each([
  ["UTF-16", {}, "\uFEFFa\r\nb", "c\r\nd\r\n", "utf16le", ["a", "b", "d"], ['"b" was read .* grown by "c"']],
  ["a lineSep", { lineSep: "§" }, "a§b", "c§d§", "utf8", ["a", "b", "d"], ['"b" was read .* grown by "c"']],
  ["a CRLF across two reads", {}, "a\r", "\nb\r\n", "utf8", ["a", "b"], []],
])("with %s, growth never turns half a line into a row", async (_, options, first, added, encoding, rows, said) => {
  const { run, append, warnings } = textJob(options);
  append("log", Buffer.from(first, encoding));
  await run();
  append("log", Buffer.from(added, encoding));
  expect([await run(), warnings.filter((text) => !text.startsWith("Detected"))]).toEqual([
    rows,
    said.map((text) => expect.stringMatching(text)),
  ]);
});

test("a record that was torn by growth is kept with both halves", async () => {
  const { spark, root, input, runOnce } = streamSetUp();
  const rows = spark.readStream
    .schema("id int, name string")
    .csv(input, { settleMs: 0, badRecordsPath: `${root}/bad` });
  for (const text of ["1,Ann", "abel\n"]) {
    fs.appendFileSync(`${input}/a.csv`, text);
    await runOnce(rows);
  }
  expect(filesIn(`${root}/bad`).map((name) => fs.readFileSync(`${root}/bad/${name}`, "utf8"))).toEqual([
    expect.stringContaining("1,Annabel"),
  ]);
});

test("a file that is set aside is reported once, is never cleaned away, and is tried again under other options", async () => {
  const { spark, input, runOnce, written, warnings } = streamSetUp();
  const run = (options) =>
    runOnce(spark.readStream.schema("day date").csv(input, { cleanSource: "delete", ...options })).then(written);
  drop(input, "a.csv", "03/04/2025\n");
  for (const _ of [1, 2]) expect([await run(), filesIn(input), warnings.length]).toEqual([[], ["a.csv"], 1]);
  expect([await run({ dateFormat: "dd/MM/yyyy" }), filesIn(input)]).toEqual([["2025-04-03"], []]);
});

test("a file that is replaced while it waits in the backlog is never cut at its old length", async () => {
  const { input, lines, checkpoint } = textJob({ maxFilesPerTrigger: 1 });
  for (const name of ["a", "b"]) drop(input, name, `${name}\n`);
  const rows = [];
  const writer = lines.writeStream.option("checkpointLocation", checkpoint).foreachBatch(async (batch, id) => {
    rows.push(...(await batch.collectArrays()).flat());
    if (id === 0) fs.writeFileSync(`${input}/b`, "a longer line\n");
  });
  for (const _ of [1, 2]) await (await writer.trigger({ availableNow: true }).start()).awaitTermination();
  expect(rows).toEqual(["a", "a longer line"]);
});

test("a file that is removed while it waits in the backlog is named", async () => {
  const { input, lines, warnings } = textJob({ maxFilesPerTrigger: 1 });
  for (const name of ["a", "b"]) drop(input, name, `${name}\n`);
  const writer = lines.writeStream.foreachBatch(() => fs.rmSync(`${input}/b`));
  await (await writer.trigger({ availableNow: true }).start()).awaitTermination();
  expect(warnings).toEqual([`${input}/b was removed before it was read.`]);
});

test("a file that the system would not open is named once, and read when it will", async () => {
  const { input, lines, toFiles, written, warnings } = textJob({ listIntervalMs: 10 });
  const { openSync } = fs;
  let failures = 0;
  spyOn(fs, "openSync").mockImplementation((file, ...rest) => {
    if (file !== `${input}/a` || ++failures > 3) return openSync(file, ...rest);
    throw Object.assign(new Error("EIO: i/o error"), { code: "EIO", syscall: "open" });
  });
  syncBuiltinESMExports();
  drop(input, "a", "one\n");
  await toFiles(lines).start();
  await eventually(() => expect(written()).toEqual(["one"]));
  expect(warnings).toEqual([expect.stringMatching(/Cannot read .*\/a: EIO.*until it can be read/)]);
});

test.runIf(process.platform === "linux")("a file whose name is not UTF-8 is named", async () => {
  const { input, run, warnings } = textJob();
  fs.writeFileSync(Buffer.concat([Buffer.from(`${input}/caf`), Buffer.from([0xe9])]), "a\n");
  await run();
  expect(warnings).toEqual([expect.stringMatching(/caf. is not UTF-8. Rename/)]);
});

test("an idle query does not list its folder again, and still finds growth that the watcher missed", async () => {
  const { root, input, lines, toFiles, written } = textJob({ listIntervalMs: 5 });
  drop(input, "a", "one\n");
  // The watcher is not told of a write through a link in another folder, just as on a network mount.
  fs.linkSync(`${input}/a`, `${root}/link`);
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 60_000, shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  const listings = spyOn(WatchedFolder.prototype, "list");
  await toFiles(lines).start();
  fs.appendFileSync(`${root}/link`, "two\n");
  await eventually(() => expect(written()).toEqual(["one", "two"]));
  expect(listings).toHaveBeenCalledTimes(1);
});

test("files are remembered while another folder stands in the place of theirs, even one that gets input", async () => {
  const { root, input, run } = textJob();
  drop(input, "old", "old\n");
  await run();
  fs.renameSync(input, `${root}/away`);
  fs.mkdirSync(input);
  drop(input, "stray", "stray\n");
  for (const _ of [1, 2]) await run();
  fs.rmSync(input, { recursive: true });
  fs.renameSync(`${root}/away`, input);
  expect(await run()).toEqual(["old", "stray"]);
});

test("a folder that vanishes in the middle of a backlog is read to its end when it returns", async () => {
  const { root, input, lines } = textJob({ maxFilesPerTrigger: 1, listIntervalMs: 10 });
  for (const name of ["a", "b", "c"]) drop(input, name, `${name}\n`);
  const rows = [];
  const writer = lines.writeStream.foreachBatch(async (batch, id) => {
    rows.push(...(await batch.collectArrays()).flat());
    if (id === 0) fs.renameSync(input, `${root}/away`);
  });
  const query = await writer.start();
  await query.processAllAvailable();
  expect(rows).toEqual(["a"]);
  fs.renameSync(`${root}/away`, input);
  await eventually(() => expect(rows).toEqual(["a", "b", "c"]));
});

describe("rotation", () => {
  test.each([{}, { maxFilesPerTrigger: 1 }, { maxFilesPerTrigger: 1, latestFirst: true }])(
    "with %j, renamed files give only what was added to them, and are forgotten when they go",
    async (options) => {
      const { input, checkpoint, run, append, rename } = textJob(options);
      const expected = [];
      const log = (line) => append("log", `${expected[expected.push(line) - 1]}\n`);
      for (let day = 0; day < 4; day++) {
        log(`${day} morning`);
        expect(await run()).toEqual(expected.toSorted());
        if (day % 2 === 0) log(`${day} night`);
        if (day > 0) rename("log.1", "log.2");
        rename("log", "log.1");
      }
      fs.rmSync(`${input}/log.2`);
      for (const _ of [1, 2]) expect(await run()).toEqual(expected.toSorted());
      const stored = await LevelCheckpoint.open(checkpoint);
      expect(await stored.keys("source/0/file/").finally(() => stored.close())).toEqual(["source/0/file/log.1"]);
    },
  );

  test("a file that is renamed during a crash is read once", async () => {
    const { run, append, rename } = textJob();
    append("log", "a\n");
    await run();
    append("log", "b\n");
    crashAt("before commit");
    await expect(run()).rejects.toThrow("crash");
    rename("log", "log.1");
    append("log", "c\n");
    expect(await run()).toEqual(["a", "b", "c"]);
  });

  test("a copy, a second link, and a new file with a reused inode are all new input", async () => {
    const { input, run } = textJob();
    const put = (name) => {
      fs.writeFileSync(`${input}/${name}`, "x\n");
      fs.utimesSync(`${input}/${name}`, 1, 1);
    };
    put("a");
    await run();
    fs.rmSync(`${input}/a`);
    put("b");
    expect(await run()).toHaveLength(2);
    fs.linkSync(`${input}/b`, `${input}/c`);
    put("d");
    expect(await run()).toHaveLength(4);
  });
});

describe("tail", () => {
  test("a log that is written in scraps and rotated as it is read gives each line once", async () => {
    const { lines, toFiles, written, append, rename } = textJob({ tail: true, settleMs: 1e9, listIntervalMs: 1e9 });
    await toFiles(lines).start();
    const expected = Array.from({ length: 120 }, (_, number) => `line ${number}`);
    for (const [number, line] of expected.entries()) {
      append("log", line.slice(0, 3));
      await sleep(number % 4);
      append("log", `${line.slice(3)}\r`);
      await sleep(number % 3);
      append("log", "\n");
      if (number % 25 === 24) rename("log", `log.${number}`);
    }
    append("log", "no end");
    await eventually(() => expect(written()).toEqual(expected.toSorted()));
  });

  test("a last line with no end waits across restarts, and is read when tail is turned off", async () => {
    const { spark, input, run, runOnce, written, append, warnings } = textJob({ tail: true });
    append("log", "fir");
    expect(await run()).toEqual([]);
    append("log", "st\nsec");
    for (const _ of [1, 2]) expect(await run()).toEqual(["first"]);
    await runOnce(spark.readStream.text(input, { settleMs: 0 }));
    expect([written(), warnings]).toEqual([["first", "sec"], []]);
  });

  const ENCODERS = {
    "UTF-8": (text) => Buffer.from(text),
    "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
    "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
  };

  test.each(Object.keys(ENCODERS))("CSV in %s is cut only between records", async (encoding) => {
    const { spark, input } = streamSetUp();
    const bytes = ENCODERS[encoding]('\uFEFFid,note\r\n1,"two\n""lines"""\r\n2,5" \u010A\u0A0A\r\n3,end\r\n');
    const rows = spark.readStream
      .schema("id int, note string")
      .csv(input, { header: true, tail: true, settleMs: 2000 });
    const query = await rows.writeStream.format("memory").queryName("rows").start();
    for (let start = 0; start < bytes.length; start += 5) {
      fs.appendFileSync(`${input}/a.csv`, bytes.subarray(start, start + 5));
      await sleep(15);
    }
    await query.processAllAvailable();
    expect(await spark.table("rows").collectArrays()).toEqual([
      [1, 'two\n"lines"'],
      [2, '5" \u010A\u0A0A'],
      [3, "end"],
    ]);
  });

  test("a quote that is never closed holds the next records back only until the file rests", async () => {
    const { spark, input, toFiles, written } = streamSetUp();
    await toFiles(spark.readStream.schema("id int, note string").csv(input, { tail: true, settleMs: 20 })).start();
    fs.writeFileSync(`${input}/a.csv`, '1,a\n2,"open\n3,c\n');
    await eventually(() => expect(written()).toEqual(["1,a", "2,open", "3,c"]));
  });

  test("formats that are read as a whole are refused", async () => {
    const { spark, input, runOnce } = streamSetUp();
    await expect(runOnce(spark.readStream.schema("a int").parquet(input, { tail: true }))).rejects.toThrow(
      "needs files of lines",
    );
  });
});
