import fs from "node:fs";
import { inspect } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { functions as F } from "../../src/index.js";
import { filesIn, tempFolder } from "../support/folders.js";
import { printedBy } from "../support/printing.js";
import { testSession } from "../support/sessions.js";
import { drop, streamSetUp } from "../support/streams.js";

describe("partition values", () => {
  const VALUES = ["..", ".", "../../up", "/top", "a/../../../b", "..\\..\\c", "%2F..%2Fd", "e\0f", "g\nh", "C:", "~"];
  const jsonLines = (values) => values.map((value, id) => `${JSON.stringify({ id, "../p": value })}\n`).join("");
  const WRITERS = {
    batch: ({ spark, input, output }, shape) => shape(spark.read.json(input)).write.partitionBy("p/../..").json(output),
    async stream({ spark, input, toFiles }, shape) {
      const rows = shape(spark.readStream.schema("id bigint, `../p` string").json(input));
      const writer = toFiles(rows).format("json").partitionBy("p/../..").trigger({ availableNow: true });
      await (await writer.start()).awaitTermination();
    },
  };
  const renamed = (rows, value = F.col("`../p`")) => rows.select("id", value.alias("p/../.."));

  test.each(Object.keys(WRITERS))("stay inside the output of a %s, and are read back as they were", async (kind) => {
    const job = streamSetUp();
    drop(job.input, "a", jsonLines(VALUES));
    await WRITERS[kind](job, renamed);
    const parts = filesIn(job.root).filter((name) => !/^(input|checkpoint)\/|_SUCCESS$/.test(name));
    expect(parts).toEqual(VALUES.map(() => expect.stringMatching(/^output\/p%2F\.\.%2F\.\.=[^/]+\/part-[^/]+$/)));
    expect(await job.spark.read.json(job.output).orderBy("id").collectArrays()).toEqual([...VALUES.entries()]);
  });

  test.each(Object.keys(WRITERS))("that are too long for a name are refused before a %s commits", async (kind) => {
    const job = streamSetUp();
    drop(job.input, "a", jsonLines(["é".repeat(130)]));
    await expect(WRITERS[kind](job, renamed)).rejects.toMatchObject({ code: "INVALID_PARTITION_VALUE" });
    await WRITERS[kind](job, (rows) => renamed(rows, F.substring("`../p`", 1, 2)));
    expect(await job.spark.read.json(job.output).collectArrays()).toEqual([[0, "éé"]]);
  });
});

describe("control characters", () => {
  const NASTY = "\x1b]0;title\x07\x1b[2J\x9b1m\r\x7f";
  const SHOWN = "\\u001b]0;title\\a\\u001b[2J\\u009b1m\\r\\u007f";

  function expectHarmless(text) {
    expect(text).not.toMatch(/[^\P{Cc}\n\t]/u);
    expect(text).toContain("title");
  }

  function capture(stream) {
    const spy = vi.spyOn(stream, "write").mockImplementation((_, done) => done?.() ?? true);
    onTestFinished(() => spy.mockRestore());
    return () => spy.mock.calls.map(([text]) => text).join("");
  }

  test("are shown as escapes, in a table that keeps its shape, and other text is left alone", async () => {
    const frame = testSession().createDataFrame([[NASTY], ["é\t\\ 👩‍💻"]], "a string");
    const lines = (await printedBy(() => frame.show(2, false))).split("\n");
    expect(lines.slice(3, 5)).toEqual([`|${SHOWN}|`, `|${"é\\t\\ 👩‍💻".padEnd(SHOWN.length)}|`]);
  });

  test("in names and nested values reach neither show, printSchema nor explain", async () => {
    const frame = testSession()
      .range(1)
      .select(F.array(F.lit(NASTY)).alias(NASTY));
    for (const print of [
      () => frame.show(1, false),
      () => frame.show(1, 0, true),
      () => frame.printSchema(),
      () => frame.explain(true),
    ])
      expectHarmless(await printedBy(print));
  });

  test("do not pass the console sink or the log", async () => {
    const [spark, input] = [testSession(), tempFolder()];
    const [printed, logged] = [capture(process.stdout), capture(process.stderr)];
    const query = await spark.readStream.text(input).writeStream.format("console").start();
    for (const start of ["a", "b"]) {
      drop(input, NASTY, `${start}${NASTY}\n`);
      await query.processAllAvailable();
    }
    expectHarmless(printed());
    expectHarmless(logged());
  });

  test("do not pass an error, nor the causes that Node prints with it", async () => {
    const spark = testSession();
    const folder = tempFolder();
    const rows = spark.createDataFrame([[NASTY]], "a string");
    const failing = F.udf((value) => fs.readFileSync(`${folder}/${value}`), "binary");
    for (const work of [
      () => rows.select(F.col("a").cast("int")).collect(),
      () => rows.select(failing("a")).collect(),
      () => spark.read.csv(`${folder}/${NASTY}`).collect(),
      async () => spark.sql(`SELECT '${NASTY}' FROM FROM FROM`).collect(),
    ])
      expectHarmless(inspect(await work().catch((error) => error)));
  });
});
