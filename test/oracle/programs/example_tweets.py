import tempfile

from pyspark.sql import functions as F

from ._output import DATA, Output


def record(spark):
    out = Output()
    file = f"{DATA}/tweets/tweets.jsonl"
    lines = spark.read.json(file).cache()
    out.schema(lines)
    out.line(f"{spark.read.text(file).count()} lines, of which these are broken")
    out.show(lines.filter(F.col("_corrupt_record").isNotNull()).select("_corrupt_record"), 20, False)

    tweets = lines.filter(F.col("_corrupt_record").isNull()).drop("_corrupt_record")
    out.show(tweets.select("text", F.length("text"), F.col("user.followers_count"), "hashtags").orderBy("id"))
    out.line(f"The first tweet says: {tweets.orderBy('id').first().text}")

    with tempfile.TemporaryDirectory() as folder:
        tweets.write.parquet(f"{folder}/out")
        out.line("The top user in each language")
        top = F.max(F.struct("user.followers_count", "user.screen_name")).alias("top")
        languages = spark.read.parquet(f"{folder}/out").groupBy("lang").agg(top, F.count("*").alias("tweets"))
        out.show(languages.select("lang", "top.screen_name", "top.followers_count", "tweets"), ordered=False)
    lines.unpersist()
    return out
