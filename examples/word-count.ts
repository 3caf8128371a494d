// Running word counts from a socket. In one terminal: nc -lk 9999
// In another: millrace run examples/word-count.ts -- localhost 9999
import { functions as F, Session } from "millrace";

const [host = "localhost", port = "9999"] = process.argv.slice(2);
const spark = Session.create({ appName: "word count" });

const lines = spark.readStream.format("socket").option("host", host).option("port", port).load();
const words = lines.select(F.explode(F.split("value", " ")).alias("word"));
const counts = words.groupBy("word").count();

const query = await counts.writeStream.outputMode("complete").format("console").start();
await query.awaitTermination();
