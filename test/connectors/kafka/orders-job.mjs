// Orders from Kafka, joined to their products in PostgreSQL, summed by category and upserted into PostgreSQL.
import { functions as F, Session } from "millrace";

const { kafka, database, checkpointLocation, untilDone } = JSON.parse(process.env.JOB);
const spark = Session.create();
const products = spark.read.format("jdbc").options(database).option("dbtable", "products").load();
const query = await spark.readStream
  .format("kafka")
  .options({
    ...kafka,
    subscribe: "orders",
    startingOffsets: "earliest",
    maxOffsetsPerTrigger: untilDone ? 20_000 : 300,
  })
  .load()
  .select(F.from_json(F.col("value").cast("string"), "product int, quantity int").alias("order"))
  .select("order.*")
  .join(products, "product")
  .groupBy("category")
  .agg(F.count("*").alias("orders"), F.expr("sum(quantity * price)").alias("revenue"))
  .writeStream.outputMode("update")
  .format("jdbc")
  .options({ ...database, dbtable: "totals", checkpointLocation })
  .trigger(untilDone ? { availableNow: true } : { processingTime: "0 seconds" })
  .start();
console.log("started");
await query.awaitTermination();
await spark.stop();
