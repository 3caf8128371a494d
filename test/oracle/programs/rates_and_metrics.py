"""The rate sources, `observe` and the aggregates that go by arrival. It needs a local Spark."""
import os
import tempfile
import time
from pathlib import Path

from pyspark.errors import PySparkException
from pyspark.sql import Observation
from pyspark.sql import functions as F

BATCHES = [["a,,1", "a,2,1", "b,,", "a,3,0"], ["a,4,1", "b,5,2", "a,,0", "b,6,2"], ["b,,2", "c,,"]]
BY_ARRIVAL = [
    "first(v)", "first(v, true)", "last(v)", "last(v, true)", "any_value(v, true)", "collect_list(v)",
    "listagg(v, '-')", "max_by(v, rank)", "min_by(v, rank)", "median(v)", "percentile(v, 0.3)", "mode(rank, true)",
]
METRICS = [
    ["count(1) AS n", "sum(id) + 1 AS total", "max(id)", "collect_list(id) AS ids", "42 AS constant"],
    ["id"], ["sum(id) + id"], ["count(DISTINCT id)"], ["sum(id) FILTER (WHERE id > 1)"], ["sum(sum(id))"],
    ["rand()"], ["sum(rand() * 0) AS zero"], ["row_number() OVER (ORDER BY id)"],
]


def attempt(work):
    try:
        return work()
    except PySparkException as error:
        return {"error": error.getCondition()}


def first_batches(frame, count, mode="append", **trigger):
    batches = []
    writer = frame.writeStream.outputMode(mode).foreachBatch(lambda rows, _: batches.append(sorted(map(list, rows.collect()))))
    query = (writer.trigger(**trigger) if trigger else writer).start()
    while len(query.recentProgress) < count and query.isActive:
        time.sleep(0.1)
    progress = query.recentProgress[:count]
    query.stop()
    return batches[:count], progress


def first_rate_rows(spark, rate, count):
    """As milliseconds since the first row, and value. At a steady rate they do not depend on where batches begin."""
    rows = spark.readStream.format("rate").option("rowsPerSecond", rate).load().selectExpr("unix_millis(timestamp)", "value")
    seen = []
    query = rows.writeStream.foreachBatch(lambda batch, _: seen.extend(batch.collect())).start()
    while len(seen) < count:
        time.sleep(0.1)
    query.stop()
    return [[at - min(seen)[0], value] for at, value in sorted(seen)[:count]]


def record(spark):
    result = {"batches": BATCHES}
    micro = spark.readStream.format("rate-micro-batch").options(rowsPerBatch=3, startTimestamp=5000, advanceMillisPerBatch=250).load()
    result["rateSchema"] = micro.schema.jsonValue()
    batches, progress = first_batches(micro.observe("seen", F.count("*").alias("n"), F.max("value")).selectExpr("unix_millis(timestamp)", "value"), 3)
    result["rateMicroBatch"] = batches
    result["observedMetrics"] = [{name: row.asDict() for name, row in each.observedMetrics.items()} for each in progress]
    result["rateMicroBatchAvailableNow"] = first_batches(micro.select("value"), 3, availableNow=True)[0]
    result["rate"] = first_rate_rows(spark, 7, 21)
    value_at = spark._jvm.org.apache.spark.sql.execution.streaming.sources.RateStreamProvider.valueAtSecond
    result["rampUp"] = [[rate, ramp, [value_at(second, rate, ramp) for second in range(7)]] for rate, ramp in [(10, 3), (2, 5), (9, 0), (100, 4)]]

    def observed(metrics):
        observation = Observation()
        spark.range(0, 5, 1, 1).observe(observation, *map(F.expr, metrics)).filter("id > 2").collect()
        return observation.get

    result["observe"] = [{"metrics": metrics, "result": attempt(lambda: observed(metrics))} for metrics in METRICS]
    one = spark.range(3).observe("same", F.count("*"))
    result["observeTwice"] = attempt(lambda: one.observe("same", F.max("id")).count())

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "input"
        folder.mkdir()
        for number, lines in enumerate(BATCHES):
            (folder / f"{number}.csv").write_text("\n".join(lines) + "\n")
            os.utime(folder / f"{number}.csv", (1e9 + number, 1e9 + number))
        stream = spark.readStream.option("maxFilesPerTrigger", 1).csv(str(folder), schema="k string, v int, rank int")
        grouped = stream.groupBy("k").agg(*[F.expr(text).cast("string") for text in BY_ARRIVAL])
        result["byArrival"] = {"aggregates": BY_ARRIVAL, "batches": first_batches(grouped, 3, "complete", availableNow=True)[0]}
    return result
