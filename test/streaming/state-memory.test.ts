import { expect, test } from "vitest";
import { drop, streamSetUp } from "../support/streams.js";

test("state that holds strings keeps only its current values", async () => {
  const { spark, input } = streamSetUp({ "millrace.memoryLimit": "64m", "millrace.threads": 1 });
  for (let batch = 100; batch < 160; batch++) drop(input, `${batch}`, `${batch}\n`);
  spark.readStream.text(input, { maxFilesPerTrigger: 1 }).createOrReplaceTempView("numbers");
  const longest =
    "SELECT k, max(repeat(value, 500)) AS text FROM numbers LATERAL VIEW explode(sequence(1, 1000)) AS k GROUP BY k";
  const writer = spark
    .sql(`SELECT left(text, 3) AS start FROM (${longest}) WHERE k = 1`)
    .writeStream.outputMode("complete");
  await (await writer.format("memory").queryName("last").trigger({ availableNow: true }).start()).awaitTermination();
  expect(await spark.table("last").collect()).toEqual([{ start: "159" }]);
});
