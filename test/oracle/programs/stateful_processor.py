"""Each scenario of processor-scenarios.json under transformWithState: its output batch by batch, and its error.

The input rows are instructions to the processor, whose twin is test/support/scripted-processor.ts. It needs a local Spark.
"""
import json
import os
import re
import tempfile
from datetime import datetime
from pathlib import Path

from pyspark.errors import PySparkException
from pyspark.sql import Row
from pyspark.sql.functions import timestamp_seconds
from pyspark.sql.streaming import StatefulProcessor

FILE = json.loads((Path(__file__).resolve().parents[1] / "processor-scenarios.json").read_text())


def processor(scenario):
    # A local class is sent to the workers whole, so they need not import this file.
    class Scripted(StatefulProcessor):
        def init(self, handle):
            self.handle = handle
            self.value = handle.getValueState("value", "n int", scenario.get("ttl"))
            self.list = handle.getListState("list", "n int")
            self.map = handle.getMapState("map", "n int", "times int")

        def obey(self, row):
            arg = (row.arg,)
            if row.op == "set":
                self.value.update(arg)
            elif row.op == "append":
                self.list.appendValue(arg)
            elif row.op == "put":
                self.list.put([arg])
            elif row.op == "empty":
                self.list.put([])
            elif row.op == "map":
                self.map.updateValue(arg, ((self.map.getValue(arg) or (0,))[0] + 1,))
            elif row.op == "unmap":
                self.map.removeKey(arg)
            elif row.op == "clear":
                for state in (self.value, self.list, self.map):
                    state.clear()
            elif row.op == "timer":
                self.handle.registerTimer(row.arg)
            elif row.op == "untimer":
                self.handle.deleteTimer(row.arg)
            elif row.op == "declare":
                self.handle.getValueState("late", "n int")

        def report(self, key, event, time, timerValues):
            parts = [
                event,
                [self.value.exists(), self.list.exists(), self.map.exists()],
                (self.value.get() or [None])[0],
                [item[0] for item in self.list.get()],
                sorted([name[0], value[0]] for name, value in self.map.iterator()),
                list(self.handle.listTimers()) if scenario["timeMode"] != "None" else [],
                timerValues.getCurrentWatermarkInMs(),
            ]
            return Row(k=key[0], note=json.dumps(parts, separators=(",", ":")), time=time)

        def handleInitialState(self, key, initialState, timerValues):
            self.obey(initialState)

        def handleInputRows(self, key, rows, timerValues):
            for row in rows:
                self.obey(row)
                yield self.report(key, row.op, row.time, timerValues)

        def handleExpiredTimer(self, key, timerValues, expiredTimerInfo):
            """It sets another timer as far ahead as the value says, and deletes those in the list."""
            expiry = expiredTimerInfo.getExpiryTimeInMs()
            if self.value.exists():
                self.handle.registerTimer(expiry + self.value.get()[0])
            for item in list(self.list.get()):
                self.handle.deleteTimer(item[0])
            yield self.report(key, "expired", datetime.fromtimestamp(expiry / 1000), timerValues)

    return Scripted()


def lines(frame):
    ids = [f"c{index}" for index in range(len(frame.columns))]
    rows = frame.toDF(*ids).selectExpr(*[f"CAST({id} AS STRING)" for id in ids]).collect()
    return [" | ".join(cell or "" for cell in row) for row in sorted(rows, key=lambda row: row[0] or "")]


def run(spark, scenario, folder, result):
    (folder / "input").mkdir(parents=True)
    for number, batch in enumerate(scenario["batches"]):
        file = folder / "input" / f"{number}.csv"
        file.write_text("\n".join(batch) + "\n")
        os.utime(file, (1e9 + number, 1e9 + number))
    reader = spark.read if scenario.get("static") else spark.readStream.option("maxFilesPerTrigger", 1)
    rows = reader.csv(f"{folder}/input", schema=FILE["schema"]).withColumn("time", timestamp_seconds("second"))
    if "watermark" in scenario:
        rows = rows.withWatermark("time", scenario["watermark"])
    initial = None
    if "initial" in scenario:
        (folder / "initial.csv").write_text("\n".join(scenario["initial"]) + "\n")
        initial = spark.read.csv(f"{folder}/initial.csv", schema=FILE["schema"]).groupBy("k")
    frame = rows.groupBy("k").transformWithState(
        processor(scenario),
        "k string, note string, time timestamp",
        scenario.get("outputMode", "Append"),
        scenario["timeMode"],
        initial,
        scenario.get("eventTimeColumnName", ""),
    )
    frame.createOrReplaceTempView("result")
    frame = spark.sql(scenario.get("then", "SELECT * FROM result"))
    if scenario.get("static"):
        return result["batches"].append(lines(frame))
    writer = frame.writeStream.outputMode(scenario.get("queryMode", "append")).trigger(availableNow=True)
    writer.foreachBatch(lambda batch, _: result["batches"].append(lines(batch)))
    query = writer.option("checkpointLocation", f"{folder}/checkpoint").start()
    result["started"] = True
    query.awaitTermination()


def record(spark):
    spark.conf.set(
        "spark.sql.streaming.stateStore.providerClass",
        "org.apache.spark.sql.execution.streaming.state.RocksDBStateStoreProvider",
    )
    results = {}
    with tempfile.TemporaryDirectory() as name:
        for number, (title, scenario) in enumerate(FILE["scenarios"].items()):
            results[title] = result = {"started": False, "batches": []}
            try:
                run(spark, scenario, Path(name) / str(number), result)
            except PySparkException as error:
                # The condition of an error inside a batch is wrapped in others, of which the innermost is the cause.
                result["error"] = (re.findall(r"\[([A-Z_]{12,}(?:\.[A-Z_]+)?)\]", str(error)) or [error.getCondition()])[-1]
    return results
