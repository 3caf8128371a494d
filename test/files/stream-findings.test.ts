import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { filesIn, tempFolder } from "../support/folders.js";
import { fileReading } from "./support.js";

const { spark, warnings } = fileReading();

/** A stream of a folder into files. Each `drain` is a run of its own, and gives the progress of its source. */
function streamOf(files, format, given) {
  const [input, output, checkpointLocation, bad] = [tempFolder(files), tempFolder(), tempFolder(), tempFolder()];
  const start = (options, trigger) =>
    spark.readStream
      .load(input, { format, settleMs: 0, badRecordsPath: bad, ...given, ...options })
      .writeStream.trigger(trigger)
      .start(output, { format: "json", checkpointLocation });
  const linesIn = (folder) =>
    filesIn(folder)
      .filter((name) => name.startsWith("part-"))
      .flatMap((name) => fs.readFileSync(path.join(folder, name), "utf8").trim().split("\n"))
      .map((line) => JSON.parse(line));
  return {
    input,
    start,
    async drain(options) {
      const query = await start(options, { availableNow: true });
      await query.awaitTermination();
      return query.recentProgress.map(({ sources }) => sources[0]);
    },
    append: (name, content) => fs.appendFileSync(path.join(input, name), content),
    rows: () => linesIn(output).map(Object.values),
    kept: () => linesIn(bad).map((entry) => [path.basename(entry.path), entry.line, entry.record]),
  };
}

test("progress has what was detected, a sample of the bad records, and the files set aside", async () => {
  const files = { "a.csv": `n;x\n1;2,5\n${"?;1\n".repeat(30)}`, "b.xlsx": Buffer.from("504b030414", "hex") };
  const { input, drain, rows, kept } = streamOf(files, "csv", { header: true, schema: "n int, x double" });
  const [source] = await drain();
  const file = path.join(input, "a.csv");
  expect(source.detected).toEqual([{ path: file, detected: ['fields separated by ";"', "decimal commas in `x`"] }]);
  expect(source.numMalformedRows).toBe(30);
  expect(source.badRecords).toHaveLength(10);
  expect(source.badRecords[0]).toEqual({ path: file, line: 3, record: "?;1", reason: "`n` is not a valid INT" });
  expect(source.setAsideFiles).toMatchObject([{ path: path.join(input, "b.xlsx"), code: "FAILED_READ_FILE.NOT_TEXT" }]);
  await drain();
  expect(rows()).toEqual([[1, 2.5]]);
  expect(kept()).toHaveLength(31);
});

test("an ambiguous file holds up no other, and is read once an option settles it", async () => {
  const files = { "a.csv": "1,03/04/2025\n", "b.csv": "2,13/04/2025\n" };
  const { drain, rows, kept } = streamOf(files, "csv", { schema: "n int, day date", cleanSource: "delete" });
  await drain();
  await drain();
  expect(rows()).toEqual([[2, "2025-04-13"]]);
  expect(warnings.join()).toMatch(/set aside.*a\.csv, `day` has "03\/04\/2025".*`dateFormat`/);
  await drain({ locale: "en-US" });
  expect(rows().at(-1)).toEqual([1, "2025-03-04"]);
  expect(kept()).toEqual([["a.csv", null, null]]);
});

test("a file that grows keeps its encoding, separator, header and spellings, and its line numbers", async () => {
  const wide = (text) => Buffer.from(text, "utf16le");
  const files = { "a.csv": wide("\uFEFFReport\r\n\r\nday\tx\r\n25/12/2025\t0,5\r\n") };
  const { start, append, rows, kept } = streamOf(files, "csv", { header: true, schema: "x double, day date" });
  const query = await start({}, { processingTime: "0 seconds" });
  await query.processAllAvailable();
  append("a.csv", wide("03/04/2025\t1.234\r\nnever\t1\r\n"));
  await query.processAllAvailable();
  await query.stop();
  expect(rows()).toEqual([
    [0.5, "2025-12-25"],
    [1234, "2025-04-03"],
  ]);
  expect(kept()).toEqual([["a.csv", 6, "never\t1"]]);
  const detected = query.recentProgress.flatMap(({ sources }) => sources[0].detected.flatMap((file) => file.detected));
  expect(detected.filter((phrase) => phrase.includes("tabs"))).toHaveLength(1);
});

test("bad records appear only with their batch's commit, and once", async () => {
  const input = tempFolder({ "a.json": '{"n":1}\n{"n":\n' });
  const [checkpointLocation, badRecordsPath] = [tempFolder(), tempFolder()];
  const run = async (sink) => {
    const stream = spark.readStream.json(input, { schema: "n int", settleMs: 0, badRecordsPath });
    const writer = stream.writeStream.foreachBatch(sink).option("checkpointLocation", checkpointLocation);
    await (await writer.trigger({ availableNow: true }).start()).awaitTermination();
  };
  await expect(run((batch) => batch.count().then(() => Promise.reject(new Error("down"))))).rejects.toThrow("down");
  expect(filesIn(badRecordsPath).filter((name) => !name.startsWith("."))).toEqual([]);
  for (const _again of [1, 2]) await run((batch) => batch.count());
  expect(await spark.read.json(badRecordsPath).select("line", "record").collectArrays()).toEqual([[2, '{"n":']]);
});

test("Parquet with a damaged page, or a column of another type, does not block a stream", async () => {
  const { input, drain, rows } = streamOf({}, "parquet", { schema: "id bigint" });
  for (const value of ["id", "CAST(id AS STRING)", "id + 7"])
    await spark
      .range(value === "id" ? 1000 : 1)
      .selectExpr(`${value} AS id`)
      .write.mode("append")
      .parquet(input);
  const damaged = path.join(input, filesIn(input)[1]);
  fs.writeFileSync(damaged, fs.readFileSync(damaged).fill(0xff, 4, 60));
  const [source] = await drain();
  expect(rows()).toEqual([[7]]);
  expect([source.numInputRows, source.setAsideFiles.length]).toEqual([1, 2]);
});

test("a static table is detected too, and keeps its last good copy when one of its files becomes unreadable", async () => {
  const [input, table] = [
    tempFolder({ a: "1\n" }),
    tempFolder({ a: "ID;Unit Price\n1;2,5\n", b: "id,unit_price\n2,4\n" }),
  ];
  const prices = spark.read.csv(table, { header: true, schema: "id int, unit_price double" });
  const joined = spark.readStream.csv(input, { schema: "id int", settleMs: 0 }).join(prices, "id");
  const query = await joined.writeStream.format("memory").queryName("priced").start();
  await query.processAllAvailable();
  fs.writeFileSync(path.join(table, "b"), Buffer.from("504b030414", "hex"));
  fs.writeFileSync(path.join(input, "b"), "2\n");
  await query.processAllAvailable();
  await query.stop();
  expect(await spark.table("priced").collectArrays()).toEqual([
    [1, 2.5],
    [2, 4],
  ]);
});
