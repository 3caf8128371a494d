// test/fixtures/checkpoint-v1 was left by this query when it died in batch 3, having logged two more socket lines.
// The fixture is never remade: a release that cannot resume it has broken its users' checkpoints.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";
import { drop } from "../support/streams.js";

const QUERY = `
  SELECT k, count(*), sum(n), round(avg(n), 9), sum(CAST(n AS DECIMAL(30, 2))), min(k), max(n), min_by(k, n), max_by(k, n),
    bool_or(n > 8), bit_xor(n), round(stddev(n), 9), round(kurtosis(n), 9), round(corr(n, n * n), 9),
    sort_array(collect_set(n)), approx_count_distinct(n)
  FROM (SELECT split_part(value, ' ', 1) AS k, CAST(split_part(value, ' ', 2) AS INT) AS n FROM lines) GROUP BY k`;
const FROM_SOCKET = ["a 5", "c 6", "a 7", "b 9"];

test("a checkpoint of format 1 resumes with its state, its seen files, its unfinished batch and its logged lines", async () => {
  const folder = tempFolder();
  fs.cpSync(path.resolve(import.meta.dirname, "../fixtures/checkpoint-v1"), folder, { recursive: true });
  drop(`${folder}/input`, "new.txt", "c 11\n");
  const spark = testSession();
  const sorted = async (frame) => (await frame.collectArrays()).sort();

  spark.readStream
    .text(`${folder}/input`)
    .union(spark.readStream.format("socket").option("port", 1).load())
    .createOrReplaceTempView("lines");
  const writer = spark.sql(QUERY).writeStream.outputMode("complete").format("memory").queryName("resumed");
  const query = await writer
    .option("checkpointLocation", `${folder}/checkpoint`)
    .trigger({ availableNow: true })
    .start();
  await query.awaitTermination();
  expect(query.recentProgress.map(({ batchId, numInputRows }) => [batchId, numInputRows])).toEqual([
    [3, 2],
    [4, 3],
  ]);

  spark.read
    .text(`${folder}/input`)
    .union(spark.createDataFrame(FROM_SOCKET, "string"))
    .createOrReplaceTempView("lines");
  expect(await sorted(spark.table("resumed"))).toEqual(await sorted(spark.sql(QUERY)));
});
