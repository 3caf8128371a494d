// JSON lines with nested fields and broken lines, then Parquet and text.
//   millrace run examples/tweets.ts -- [OUTPUT_FOLDER]
import { functions as F, Session } from "millrace";

const file = `${import.meta.dirname}/data/tweets/tweets.jsonl`;
const [output = "output/tweets"] = process.argv.slice(2);
const spark = Session.create({ appName: "tweets" });

const lines = spark.read.json(file).cache();
await lines.printSchema();
console.log(`${await spark.read.text(file).count()} lines, of which these are broken`);
await lines.filter(F.col("_corrupt_record").isNotNull()).select("_corrupt_record").show({ truncate: false });

const tweets = lines.filter(F.col("_corrupt_record").isNull()).drop("_corrupt_record");
await tweets.select("text", F.length("text"), F.col("user.followers_count"), "hashtags").orderBy("id").show();

const first = await tweets.orderBy("id").first();
console.log(`The first tweet says: ${first?.text}`);

await tweets.write.mode("overwrite").parquet(output);
console.log("The top user in each language");
await spark.read
  .parquet(output)
  .groupBy("lang")
  .agg(F.max(F.struct("user.followers_count", "user.screen_name")).alias("top"), F.count("*").alias("tweets"))
  .select("lang", "top.screen_name", "top.followers_count", "tweets")
  .show();
await spark.stop();
