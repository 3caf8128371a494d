"""Each query of stream-scenarios.json: its output batch by batch, or that Spark refuses it. It needs a local Spark."""
import json
import os
import tempfile
from pathlib import Path

from pyspark.errors import AnalysisException

SCENARIOS = json.loads((Path(__file__).resolve().parents[1] / "stream-scenarios.json").read_text())


def run(spark, mode, sql, checkpoint):
    batches = []

    def keep(frame, _):
        ids = [f"c{index}" for index in range(len(frame.columns))]
        rows = frame.toDF(*ids).selectExpr(*[f"CAST({id} AS STRING)" for id in ids]).collect()
        batches.append(sorted(",".join(cell or "" for cell in row) for row in rows))

    try:
        writer = spark.sql(sql).writeStream.outputMode(mode).foreachBatch(keep).option("checkpointLocation", checkpoint)
        query = writer.trigger(availableNow=True).start()
    except AnalysisException:
        return "refused"
    query.awaitTermination()
    return batches


def record(spark):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "input").mkdir()
        (folder / "static.csv").write_text("\n".join(SCENARIOS["static"]) + "\n")
        for number, lines in enumerate(SCENARIOS["batches"]):
            file = folder / "input" / f"{number}.csv"
            file.write_text("\n".join(lines) + "\n")
            os.utime(file, (1e9 + number, 1e9 + number))
        spark.read.csv(f"{folder}/static.csv", schema=SCENARIOS["staticSchema"]).createOrReplaceTempView("t")
        stream = spark.readStream.option("maxFilesPerTrigger", 1).csv(f"{folder}/input", schema=SCENARIOS["schema"])
        stream.createOrReplaceTempView("s")
        queries = enumerate(SCENARIOS["queries"].items())
        return {title: run(spark, mode, sql, f"{folder}/checkpoint{number}") for number, (title, (mode, sql)) in queries}
