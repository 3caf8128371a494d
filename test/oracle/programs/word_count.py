"""examples/word-count.ts in PySpark. It reads the JVM's console, so it needs a local Spark and not SPARK_REMOTE."""
import json
import socket
import tempfile
import time

from pyspark.sql import functions as F

LINES = [
    "the mill by the race",
    "the  wheel turns ",
    "",
    "Mühle 水車 a-word-that-is-longer-than-a-cell The\ttab",
]


def keys_of(value):
    """The shape of a progress report: its keys, with no values."""
    if isinstance(value, list):
        return [keys_of(item) for item in value]
    return {key: keys_of(value[key]) for key in sorted(value)} if isinstance(value, dict) else None


def record(spark):
    with socket.create_server(("127.0.0.1", 0)) as server, tempfile.NamedTemporaryFile() as console:
        jvm = spark._jvm
        getattr(getattr(jvm.scala, "Console$"), "MODULE$").setOutDirect(jvm.java.io.PrintStream(console.name, "UTF-8"))
        lines = spark.readStream.format("socket").option("host", "127.0.0.1").option("port", server.getsockname()[1]).load()
        counts = lines.select(F.explode(F.split("value", " ")).alias("word")).groupBy("word").count()
        query = counts.writeStream.outputMode("complete").format("console").start()
        client, _ = server.accept()
        query.processAllAvailable()
        first = console.read().decode().split("\n")
        batches = []
        for number, line in enumerate(LINES):
            client.sendall(f"{line}\n".encode())
            while sum(progress.numInputRows for progress in query.recentProgress) <= number:
                time.sleep(0.05)
            batches.append({"line": line, "printed": console.read().decode().split("\n")})
        progress = json.loads(query._jsq.lastProgress().json())
        status = sorted(query.status)
        query.stop()
        progress["stateOperators"][0]["customMetrics"] = {}
        return {"first": first, "batches": batches, "progress": keys_of(progress), "status": status}
