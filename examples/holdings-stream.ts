// Joins each CSV file that arrives in FOLDER/input to a table, and appends the result to FOLDER/output.
//   millrace run examples/holdings-stream.ts -- FOLDER
// Then copy files from examples/data/holdings/updates into FOLDER/input.
import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { IntegerType, Session, StringType, StructType } from "millrace";

const folder = resolve(process.argv[2] ?? ".");
mkdirSync(`${folder}/input`, { recursive: true });
const spark = Session.create({ appName: "holdings stream" });

const stocks = spark.read.csv(`file://${import.meta.dirname}/data/holdings/stocks.csv`, {
  header: true,
  inferSchema: true,
});
const schema = new StructType()
  .add("SYMBOL", new StringType())
  .add("OWNERID", new IntegerType())
  .add("UPDATE", new IntegerType());
const updates = spark.readStream.schema(schema).option("header", true).csv(`file://${folder}/input`);

const query = await stocks
  .join(updates, ["SYMBOL", "OWNERID"])
  .writeStream.outputMode("append")
  .format("csv")
  .option("path", `file://${folder}/output`)
  .option("checkpointLocation", `file://${folder}/checkpoint`)
  .start();
query.progress$.subscribe(({ batchId, numInputRows, sink }) => {
  console.log(`Batch ${batchId}: ${numInputRows} rows read, ${sink.numOutputRows} written`);
});
await query.awaitTermination();
