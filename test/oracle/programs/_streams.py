"""Runs the scripts of streams/TOPIC.txt on a local Spark. streams/README.md describes them."""
import json
import os
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pyspark.errors import PySparkException
from pyspark.sql import functions

SCRIPTS = Path(__file__).resolve().parents[1] / "streams"
TABLES = json.loads((SCRIPTS / "tables.json").read_text())
# These only spare Spark some work on the disk.
QUICK = {
    "spark.sql.streaming.checkpointFileManagerClass": "org.apache.spark.sql.execution.streaming.checkpointing.FileSystemBasedCheckpointFileManager",
    "spark.sql.streaming.checkpoint.fileChecksum.enabled": "false",
    "spark.sql.streaming.pollingDelay": "200ms",
}


def parse_batch(text):
    parts = [re.fullmatch(r"(?:(\w+):)?(.*)", part.strip()).groups() for part in text.split(";")]
    return {stream or "s": rows.split() for stream, rows in parts}


def parse(block):
    heading, *lines = [line for line in re.sub(r"\n +", " ", block).split("\n") if line and not line.startswith("--")]
    mode, title = heading.split(": ", 1)
    script = {"title": title, "mode": mode, "settings": {}, "frames": [], "steps": []}
    for line in lines:
        if line.startswith(">"):
            script["steps"].append({"add": [parse_batch(line[1:])]})
        elif line.startswith("+"):
            script["steps"][-1]["add"].append(parse_batch(line[1:]))
        elif line == "FAILS":
            script["steps"][-1]["fails"] = None
        elif line.startswith("SET "):
            script["settings"].update([line[4:].split("=")])
        else:
            name, code = re.fullmatch(r"(?:(\w+) = )?(.*)", line).groups()
            script["frames"].append(f"{name or 'result'} = {code}")
    return script


def build(spark, script, folder, names):
    frames = {}
    for name in TABLES["streams"]:
        (folder / name).mkdir()
        files = spark.readStream.option("maxFilesPerTrigger", 1).csv(str(folder / name), TABLES["schema"], header=True)
        frames[name] = files.selectExpr(*TABLES["columns"])
        frames[name].createOrReplaceTempView(name)
    frames["t"] = spark.sql(TABLES["static"])
    frames["t"].createOrReplaceTempView("t")
    for line in script["frames"]:
        name, code = line.split(" = ", 1)
        frames[name] = spark.sql(code) if code.startswith("SELECT") else eval(code, {"F": functions, **names}, frames)
        frames[name].createOrReplaceTempView(name)
    return frames["result"]


def add(query, batches, folder, first):
    # Spark lists its sources under this lock, so it sees all of a step's files or none.
    lock = query._jsq.streamingQuery().awaitProgressLock()
    lock.lock()
    try:
        for number, batch in enumerate(batches, first):
            for name in TABLES["streams"]:
                file = folder / name / f"{number}.csv"
                file.write_text("".join(f"{line}\n" for line in ["k,t,v", *batch.get(name, [])]))
                os.utime(file, (1e9 + number, 1e9 + number))
    finally:
        lock.unlock()


def report(progress, rows):
    state = "{operatorName} total={numRowsTotal} updated={numRowsUpdated} removed={numRowsRemoved} dropped={numRowsDroppedByWatermark}"
    return {
        "id": progress["batchId"],
        "rows": rows[progress["batchId"]],
        "eventTime": progress.get("eventTime", {}),
        "state": [state.format(**operator) for operator in progress["stateOperators"]],
    }


def fault(error):
    return {"condition": error.getCondition(), "message": re.sub(r"#\d+", "", error._desc.split("\n")[0])}


def failure(text):
    """What went wrong in a batch comes wrapped in the errors of Python's calls."""
    named = [match for match in re.finditer(r"\[([A-Z]+_[A-Z_.]+)\].*", text) if not match[1].startswith("PYTHON_")]
    return {"condition": named[0][1], "message": named[0][0]} if named else {"condition": None, "message": text.split("\n")[0]}


def run(root, script, settings, names):
    spark = root.newSession()
    inherited = {key: value for key, value in root.conf.getAll.items() if root.conf.isModifiable(key)}
    for key, value in {**inherited, **QUICK, **settings, **script["settings"]}.items():
        spark.conf.set(key, value)
    rows = {}

    def keep(frame, batch_id):
        ids = [f"c{index}" for index in range(len(frame.columns))]
        texts = frame.toDF(*ids).selectExpr(*[f"CAST({id} AS STRING)" for id in ids]).collect()
        rows[batch_id] = sorted("|".join("NULL" if cell is None else cell for cell in row) for row in texts)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            writer = build(spark, script, folder, names).writeStream.outputMode(script["mode"]).foreachBatch(keep)
            query = writer.option("checkpointLocation", f"{folder}/checkpoint").start()
        except PySparkException as error:
            return {**script, "refused": fault(error)}
        files = seen = 0
        try:
            for step in script["steps"]:
                add(query, step["add"], folder, files)
                files += len(step["add"])
                query.processAllAvailable()
                reports = [json.loads(progress.json()) for progress in query._jsq.recentProgress()]
                ran = [progress for progress in reports if "addBatch" in progress["durationMs"]]
                step["batches"] = [report(progress, rows) for progress in ran[seen:]]
                seen = len(ran)
        except PySparkException as error:
            # A worker that timed out, say, is no answer.
            if "fails" not in step:
                raise
            step["fails"] = failure(error._origin.getCause().getMessage())
        finally:
            query.stop()
    return script


def recorder(topic, settings=None, **names):
    """A topic's `record`. Its scripts' expressions can use `names`."""

    def record(spark):
        blocks = re.split(r"^# ", (SCRIPTS / f"{topic}.txt").read_text(), flags=re.M)[1:]
        with ThreadPoolExecutor(4) as pool:
            return list(pool.map(lambda block: run(spark, parse(block), settings or {}, names), blocks))

    return record
