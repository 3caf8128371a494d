import { functions as F, Session } from "millrace";

const options = { port: process.env.EVENTS_PORT, listen: true, payload: "json" };
const events = Session.create().readStream.format("socket").schema("second bigint, key int").options(options).load();
await events
  .withColumn("time", F.timestamp_seconds("second"))
  .withWatermark("time", "10 seconds")
  .groupBy(F.window("time", "10 seconds"), "key")
  .count()
  .select(F.unix_seconds("window.start"), "key", "count")
  .writeStream.format("csv")
  .start("windows");
