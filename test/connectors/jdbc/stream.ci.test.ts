import fs from "node:fs";
import path from "node:path";
import { describe, expect, test, vi } from "vitest";
import { sinkContract } from "../../../src/testing/index.js";
import { filesIn, tempFolder } from "../../support/folders.js";
import { testSession } from "../../support/sessions.js";
import { drop } from "../../support/streams.js";
import { DIALECTS, useDatabases, watchQueries } from "./databases.js";

// These servers have no TLS, so every connection also tests the fall back from it.
const databases = useDatabases({ tls: false });
let tables = 0;

describe.each(DIALECTS)("%s", (dialect) => {
  const sql = (text) => databases[dialect].sql(text);
  const options = (more) => ({ ...databases[dialect].options, ...more });
  const rowsOf = async (table) => (await sql(`SELECT * FROM ${table}`)).map(String).sort();

  /** A stream of the column `value`, where the line "null" is one. `add` gives a query a batch. */
  function words(spark) {
    const folder = tempFolder();
    let files = 0;
    const add = async (query, ...lines) => {
      await drop(folder, `${files++}`, `${lines.join("\n")}\n`);
      await query.processAllAvailable();
    };
    return { stream: spark.readStream.text(folder).selectExpr("nullif(value, 'null') AS value"), add };
  }
  const start = (frame, mode, more) => frame.writeStream.outputMode(mode).format("jdbc").options(options(more)).start();

  const contract = sinkContract(
    () => {
      const dbtable = `contract${tables++}`;
      return {
        configure: (writer) => writer.format("jdbc").options(options({ dbtable })),
        received: async () => (await sql(`SELECT value FROM ${dbtable}`)).flat(),
      };
    },
    { exactlyOnce: true },
  );
  for (const { title, run } of contract) test(`the sink ${title}`, run);

  test("update mode upserts by the groups, which may be null or differ only in case", async () => {
    const { stream, add } = words(testSession());
    const query = await start(stream.groupBy("value").count().toDF("word", "n"), "update", { dbtable: "counts" });
    await add(query, "a", "A", "a ", "null", "b");
    await add(query, "a", "null", "null", "c");
    expect(await rowsOf("counts")).toEqual([",3", "A,1", "a ,1", "a,2", "b,1", "c,1"]);
    expect(await sql(`SELECT batch_id FROM millrace_commits WHERE query_id = '${query.id}'`)).toEqual([["1"]]);
    expect(query.lastProgress.sink.description).toMatch(/^JdbcSink\[counts in jdbc:\w+:\/\/127.0.0.1:\d+\/\w+]$/);
  });

  test("an upsert takes the table's key, keeps its other columns, and keeps the last of a key's rows", async () => {
    const { stream, add } = words(testSession());
    await sql(
      "CREATE TABLE latest (id int PRIMARY KEY, v text, note text); INSERT INTO latest VALUES (1, 'old', 'kept')",
    );
    const query = await start(stream.selectExpr("int(left(value, 1)) AS ID", "value AS v"), "update", {
      dbtable: "latest",
    });
    await add(query, "1a", "2a", "1b");
    expect(await rowsOf("latest")).toEqual(["1,1b,kept", "2,2a,"]);
  });

  test("complete mode replaces the rows", async () => {
    const { stream, add } = words(testSession());
    const query = await start(stream.groupBy("value").count().where("count < 2"), "complete", { dbtable: "rare" });
    await add(query, "a", "b");
    await add(query, "a", "c");
    expect(await rowsOf("rare")).toEqual(["b,1", "c,1"]);
  });

  test("a key that cannot work is refused at the start", async () => {
    const { stream } = words(testSession());
    await sql("CREATE TABLE keyless (value varchar(9))");
    const refusal = (more) => expect(start(stream, "update", { dbtable: "keyless", ...more })).rejects;
    await refusal().toThrow(/MISSING_OPTION.*keyColumns/);
    await refusal({ keyColumns: "valu" }).toThrow(/Did you mean `value`/);
    await refusal({ keyColumns: "value" }).toMatchObject({ code: "UPSERT_KEY_NOT_UNIQUE" });
  });

  test("a batch that the database refuses leaves nothing, and runs again once it can", async () => {
    const { stream, add } = words(testSession());
    await sql("CREATE TABLE strict_rows (value varchar(9) UNIQUE); INSERT INTO strict_rows VALUES ('taken')");
    const settings = { dbtable: "strict_rows", batchsize: 1, checkpointLocation: tempFolder() };
    await expect(add(await start(stream, "append", settings), "a", "taken")).rejects.toThrow(/duplicate/i);
    expect(await rowsOf("strict_rows")).toEqual(["taken"]);
    await sql("DELETE FROM strict_rows");
    const query = await start(stream, "append", settings);
    await query.processAllAvailable();
    expect(await rowsOf("strict_rows")).toEqual(["a", "taken"]);
    await query.stop();

    for (const [batch, code] of [
      [5, "OUTPUT_AHEAD_OF_CHECKPOINT"],
      [-1, "OUTPUT_BEHIND_CHECKPOINT"],
    ]) {
      await sql(`UPDATE millrace_commits SET batch_id = ${batch} WHERE query_id = '${query.id}'`);
      await expect(start(stream, "append", settings)).rejects.toMatchObject({ code });
    }
  });

  test("a server with no TLS is refused if TLS is required", async () => {
    const starting = start(words(testSession()).stream, "append", { dbtable: "never", sslmode: "require" });
    await expect(starting).rejects.toThrow(/FAILED_JDBC.CONNECTION.*does not support/);
  });

  test("a lost connection is made again", async () => {
    const { stream, add } = words(testSession());
    const query = await start(stream, "append", { dbtable: "resumed" });
    await add(query, "a");
    if (dialect === "postgresql")
      await sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'millrace'");
    else {
      const others = await sql("SELECT id FROM information_schema.processlist WHERE command = 'Sleep'");
      expect(others.length).toBeGreaterThan(0);
      // One that is closing may be gone by now.
      for (const [id] of others) await sql(`KILL ${id}`).catch((error) => expect(error.code).toBe("ER_NO_SUCH_THREAD"));
    }
    await add(query, "b");
    expect(await rowsOf("resumed")).toEqual(["a", "b"]);
  });

  test("a static side sends its filters, and no password reaches the checkpoint or the progress", async () => {
    const spark = testSession();
    const { stream, add } = words(spark);
    await sql("CREATE TABLE ranks (value varchar(9), n int); INSERT INTO ranks VALUES ('a', 1), ('a', 2)");
    const { url, password, user } = options();
    const inUrl = { url: `${url}?user=${user}&password=${encodeURIComponent(password)}`, dbtable: "ranks" };
    const ranks = spark.read.format("jdbc").options(inUrl).load().where("n > 1");
    const checkpointLocation = tempFolder();
    const { queries, stop } = watchQueries(dialect);
    const query = await start(stream.join(ranks, "value"), "append", { dbtable: "ranked", checkpointLocation });
    await add(query, "a");
    await query.stop();
    stop();
    expect(await rowsOf("ranked")).toEqual(["a,2"]);
    expect(new Set(queries)).toEqual(new Set(["SELECT 1, value, n FROM ranks WHERE n > 1"]));
    const stored = filesIn(checkpointLocation).map((name) =>
      fs.readFileSync(path.join(checkpointLocation, name), "latin1"),
    );
    expect(stored.join() + JSON.stringify(query.recentProgress)).not.toContain("w0rd");
  });

  test.each([
    ["0", ["old", "new", "new"]],
    ["1 hour", ["old", "old", "old"]],
  ])("a static side with refreshInterval %s, which outlasts its table", async (refreshInterval, expected) => {
    const spark = testSession();
    const logged = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    const { stream, add } = words(spark);
    await sql("CREATE TABLE labels (value varchar(9), label text); INSERT INTO labels VALUES ('a', 'old')");
    const labels = spark.read
      .format("jdbc")
      .options(options({ dbtable: "labels", refreshInterval }))
      .load();
    const query = await stream.join(labels, "value").writeStream.format("memory").queryName("joined").start();
    await add(query, "a");
    await sql("UPDATE labels SET label = 'new'");
    await add(query, "a");
    await sql("DROP TABLE labels");
    await add(query, "a");
    const warnings = logged.mock.calls.join();
    logged.mockRestore();
    expect((await spark.table("joined").collect()).map(({ label }) => label)).toEqual(expected);
    expect(/last good copy of labels in jdbc:/.test(warnings)).toBe(refreshInterval === "0");
  });
});
