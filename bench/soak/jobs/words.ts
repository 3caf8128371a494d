import { functions as F, Session } from "millrace";

const { WORDS_PORT, COUNTS_PORT } = process.env;
const lines = Session.create().readStream.format("socket").options({ port: WORDS_PORT, listen: true }).load();
const counts = lines
  .select(F.explode(F.split("value", " ")).alias("word"))
  .groupBy("word")
  .count();
await counts.writeStream.outputMode("complete").format("websocket").option("port", COUNTS_PORT).start();
