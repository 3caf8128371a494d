// Counts the words that are sent to port 9999, and pushes the ten commonest to WebSocket subscribers on port 9998.
//   millrace daemon examples/jobs
//   nc localhost 9999
import { functions as F, Session } from "millrace";

const { WORDS_PORT = 9999, COUNTS_PORT = 9998 } = process.env;
const spark = Session.create({ appName: "words" });

const lines = spark.readStream.format("socket").option("listen", true).option("port", WORDS_PORT).load();
const commonest = lines
  .select(F.explode(F.split("value", " ")).alias("word"))
  .groupBy("word")
  .count()
  .orderBy(F.desc("count"), "word")
  .limit(10);

const query = await commonest.writeStream
  .queryName("commonest")
  .outputMode("complete")
  .format("websocket")
  .option("port", COUNTS_PORT)
  .start();
await query.awaitTermination();
