import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ownedName } from "../../src/engine/duckdb/scratch.js";
import { filesIn, tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

function setUp(config) {
  const spark = testSession(config);
  const out = path.join(tempFolder(), "out");
  const rows = (...ids) => spark.sql(`SELECT id, id % 2 AS p FROM VALUES ${ids.join(", ")} AS t(id)`);
  const ids = async () => (await spark.read.parquet(out).select("id").collectArrays()).flat();
  return { spark, out, rows, ids };
}

function snapshot(folder) {
  return filesIn(folder).map((name) => [name, fs.readFileSync(path.join(folder, name), "hex")]);
}

describe("save modes", () => {
  test("the default refuses a folder that exists, and ignore leaves it", async () => {
    const { out, rows, ids } = setUp();
    await rows(1).write.parquet(out);
    await expect(rows(2).write.parquet(out)).rejects.toMatchObject({ code: "PATH_ALREADY_EXISTS" });
    await rows(2).write.mode("ignore").parquet(out);
    expect(await ids()).toEqual([1]);
  });

  test("appends are read in the order they were written", async () => {
    const { out, rows, ids } = setUp();
    for (const id of [5, 3, 4, 1, 2]) await rows(id).write.parquet(out, { mode: "append" });
    expect(await ids()).toEqual([5, 3, 4, 1, 2]);
  });

  test("appends at the same time all arrive, and of two that create the folder one wins", async () => {
    const { out, rows, ids } = setUp();
    const created = await Promise.allSettled([1, 1].map((id) => rows(id).write.parquet(out)));
    expect(created.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
    await Promise.all([2, 3, 4].map((id) => rows(id).write.mode("append").partitionBy([]).parquet(out)));
    expect((await ids()).sort()).toEqual([1, 2, 3, 4]);
  });

  test("an overwrite may read the folder it replaces", async () => {
    const { spark, out, rows, ids } = setUp();
    await rows(1, 2).write.partitionBy("p").parquet(out);
    await spark.read.parquet(out).selectExpr("id * 10 AS id").write.mode("overwrite").parquet(out);
    expect(await ids()).toEqual([20, 10]);
    expect(filesIn(out)).toEqual([
      "_SUCCESS",
      expect.stringMatching(/^part-00000-[-0-9a-f]{36}-c000\.snappy\.parquet$/),
    ]);
  });

  test("an overwrite puts a folder in the place of a file, which an append refuses", async () => {
    const { out, rows, ids } = setUp();
    fs.writeFileSync(out, "old");
    await expect(rows(1).write.mode("append").parquet(out)).rejects.toMatchObject({ code: "PATH_ALREADY_EXISTS" });
    await rows(1).write.mode("overwrite").parquet(out);
    expect(await ids()).toEqual([1]);
    expect(fs.readdirSync(path.dirname(out))).toEqual(["out"]);
  });

  test("an overwrite of the working folder is refused", async () => {
    const { rows } = setUp();
    const project = tempFolder({ "src/job.ts": "" });
    const cwd = vi.spyOn(process, "cwd").mockReturnValue(path.join(project, "src"));
    onTestFinished(() => cwd.mockRestore());
    await expect(rows(1).write.mode("overwrite").parquet(project)).rejects.toMatchObject({ code: "UNSAFE_OVERWRITE" });
    expect(filesIn(project)).toEqual(["src/job.ts"]);
  });

  test.each([
    [{}, {}, [3]],
    [{}, { partitionOverwriteMode: "dynamic" }, [2, 3]],
    [{ "spark.sql.sources.partitionOverwriteMode": "DYNAMIC" }, {}, [2, 3]],
  ])("overwriting partitions with %j and %j", async (config, options, expected) => {
    const { out, rows, ids } = setUp(config);
    await rows(1, 2).write.partitionBy("p").parquet(out);
    await rows(3).write.parquet(out, { mode: "overwrite", partitionBy: "p", ...options });
    expect(await ids()).toEqual(expected);
  });

  test("wrong requests are refused before the folder is made", async () => {
    const { out, rows } = setUp();
    expect(() => rows(1).write.mode("replace")).toThrow("INVALID_SAVE_MODE");
    await expect(rows(1).write.save()).rejects.toThrow("PATH_NOT_SPECIFIED");
    await expect(rows(1).write.option("path", out).save(out)).rejects.toThrow("CONFLICTING_PATHS");
    await expect(rows(1).write.csv(out, { heder: true })).rejects.toThrow("Did you mean `header`?");
    await expect(rows(1).write.partitionBy("q").csv(out)).rejects.toThrow("no column `q`");
    expect(fs.existsSync(out)).toBe(false);
  });
});

describe("a write that fails", () => {
  const FAILING = "SELECT 1 DIV (id - 4000) AS id, id % 2 AS p FROM range(5000)";

  test.each(["overwrite", "append"])("in its query leaves the old data: %s", async (mode) => {
    const { spark, out, rows } = setUp();
    await rows(1, 2).write.parquet(out);
    const before = snapshot(out);
    await expect(spark.sql(FAILING).write.parquet(out, { mode })).rejects.toThrow("DIVIDE_BY_ZERO");
    await expect(spark.sql(FAILING).write.parquet(out, { mode, partitionBy: "p" })).rejects.toThrow("DIVIDE_BY_ZERO");
    expect(snapshot(out)).toEqual(before);
  });

  test("leaves no folder where there was none", async () => {
    const { spark, out } = setUp();
    await expect(spark.sql(FAILING).write.parquet(out)).rejects.toThrow("DIVIDE_BY_ZERO");
    expect(fs.existsSync(out)).toBe(false);
  });

  test.each([1, 2, 3, 4, 5, 6])("at rename %i leaves the old data", async (failing) => {
    const { out, rows } = setUp();
    await rows(1, 2).write.partitionBy("p").parquet(out);
    const before = snapshot(out);
    const { renameSync } = fs;
    let count = 0;
    const spy = vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
      if (++count === failing) throw new Error("the disk failed");
      renameSync(from, to);
    });
    syncBuiltinESMExports();
    onTestFinished(() => {
      spy.mockRestore();
      syncBuiltinESMExports();
    });
    await expect(rows(3, 4).write.partitionBy("p").mode("overwrite").parquet(out)).rejects.toThrow("the disk failed");
    expect(snapshot(out)).toEqual(before);
  });

  test("by being killed among its renames is undone by the next read", async () => {
    const { spark } = setUp();
    const { pid } = spawnSync(process.execPath, ["--version"]);
    const work = `_temporary-${ownedName().replace(`-${process.pid}-`, `-${pid}-`)}`;
    const moves = [
      ["a.txt", `${work}/old-0`],
      ["b.txt", `${work}/old-1`],
      [`${work}/new/c.txt`, "c.txt"],
      [`${work}/new/d.txt`, "d.txt"],
    ];
    const folder = tempFolder({
      [`${work}/moves.json`]: JSON.stringify(moves),
      [`${work}/old-0`]: "old a",
      [`${work}/old-1`]: "old b",
      "c.txt": "new c",
      [`${work}/new/d.txt`]: "new d",
    });
    expect(await spark.read.text(folder).collectArrays()).toEqual([["old a"], ["old b"]]);
    expect(filesIn(folder)).toEqual(["a.txt", "b.txt"]);
  });
});

describe("the layout of a write", () => {
  test("a sort holds inside each partition and across split files", async () => {
    const { spark, out } = setUp();
    const sorted = spark.sql("SELECT id, id % 2 AS p FROM range(300000) ORDER BY id DESC");
    await sorted.write.partitionBy("p").option("maxRecordsPerFile", 100_000).parquet(out);
    const ids = (await spark.read.parquet(out).where("p = 1").select("id").collectArrays()).flat();
    expect(ids.every((id, index) => id === 299_999 - 2 * index)).toBe(true);
    expect([ids.length, filesIn(out).length]).toEqual([150_000, 5]);
  });

  test("coalesce(1) writes one file, and repartition one for each partition", async () => {
    const { spark, out } = setUp();
    await spark.range(100).repartition(3).write.csv(out);
    expect(filesIn(out).map((name) => name.slice(0, 10))).toEqual([
      "_SUCCESS",
      "part-00000",
      "part-00001",
      "part-00002",
    ]);
    await spark.range(100).repartition(3).coalesce(1).write.mode("overwrite").csv(out);
    expect(filesIn(out)).toHaveLength(2);
  });

  test("every partition value stays inside the folder, and is read back", async () => {
    const { spark, out } = setUp();
    const values = ["..", "../../x", "/etc", "a\\b", "%2F", "a=b", "[1]*?", "it's", "\0", "é ", "x.tmp"];
    const frame = spark.createDataFrame(
      values.map((p, n) => [n, p]),
      "n int, p string",
    );
    await frame.write.partitionBy("p").json(out);
    expect(filesIn(path.dirname(out)).filter((name) => !/^out\/p=[^/]+\/part-/.test(name))).toEqual(["out/_SUCCESS"]);
    expect((await spark.read.json(out).orderBy("n").select("p").collectArrays()).flat()).toEqual(values);
  });
});
