"""Spark as the streaming benchmarks run it: on every core, with a shuffle partition for each."""
import os

from pyspark.sql import SparkSession, functions as F


def session(partitions=os.cpu_count()):
    settings = {
        "spark.master": "local[*]",
        "spark.driver.memory": "4g",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.shuffle.partitions": partitions,
    }
    return SparkSession.builder.config(map=settings).getOrCreate()


def word_counts(lines):
    return lines.select(F.explode(F.split("value", " ")).alias("word")).groupBy("word").count()


def warm_seconds(frame, mode, file_format, out):
    """Runs a stream to its end. The first half of its batches warms the JVM, so the second half counts twice."""
    writer = frame.writeStream.outputMode(mode).option("checkpointLocation", f"{out}/checkpoint").trigger(availableNow=True)
    if mode == "append":
        query = writer.format(file_format).start(f"{out}/rows")
    else:
        # Spark's file sink only appends.
        query = writer.foreachBatch(lambda rows, _: rows.write.mode("append").format(file_format).save(f"{out}/rows")).start()
    query.awaitTermination()
    with_input = [batch.batchDuration for batch in query.recentProgress if batch.numInputRows > 0]
    closing = [batch.batchDuration for batch in query.recentProgress if batch.numInputRows == 0]
    warm = with_input[len(with_input) // 2 :]
    return (sum(warm) * len(with_input) / len(warm) + sum(closing)) / 1000
