"""spark_jobs.py wordcount|join DATA OUT: one of the two main jobs, a file a batch, with checkpoints."""
import json
import sys

from local_spark import F, session, warm_seconds, word_counts

job, data, out = sys.argv[1:]
spark = session()
files = spark.readStream.option("maxFilesPerTrigger", 1)
if job == "wordcount":
    seconds = warm_seconds(word_counts(files.text(f"{data}/text")), "update", "csv", out)
else:
    holdings = F.broadcast(spark.read.csv(f"{data}/stocks.csv", header=True, inferSchema=True).cache())
    updates = files.csv(f"{data}/updates", schema="SYMBOL string, OWNERID int, UPDATE int", header=True)
    seconds = warm_seconds(holdings.join(updates, ["SYMBOL", "OWNERID"]), "append", "csv", out)
print(json.dumps({"seconds": seconds}))
