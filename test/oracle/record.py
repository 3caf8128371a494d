"""Records Apache Spark's answers, which the tests then check with no Spark.

    record.py [--out FOLDER] [TOPIC ...]

A topic is `cases/TOPIC.sql`, with one statement a line, or `programs/TOPIC.py`, whose `record(spark)` returns anything
that JSON can hold. With no topic, all are recorded. `npm run oracle` installs Spark and runs this.
"""
import argparse
import importlib
import json
import logging
import os
import re
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable, TZ="UTC")

from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

SETTINGS = {
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.codegen.wholeStage": "false",
}
EFFECT = re.compile(r"(create|drop|insert|set|reset|use|cache|uncache|truncate|alter)\b", re.I)


def new_session(warehouse):
    """A session with no views or settings left from another topic. SPARK_REMOTE names a running server to use."""
    builder = SparkSession.builder
    if "SPARK_REMOTE" in os.environ:
        spark = builder.create()
    else:
        local = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false", "spark.sql.warehouse.dir": warehouse}
        root = builder.master("local[2]").config(map=local).getOrCreate()
        root.sparkContext.setLogLevel("OFF")
        spark = root.newSession()
    for key, value in SETTINGS.items():
        spark.conf.set(key, value)
    return spark


def answer(spark, sql):
    if EFFECT.match(sql):
        spark.sql(sql)
        return {"execute": sql}
    try:
        frame = spark.sql(sql)
        types = [field.dataType.simpleString() for field in frame.schema.fields]
        ids = [f"c{index}" for index in range(len(types))]
        texts = [f"hex({id})" if type == "binary" else f"CAST({id} AS STRING)" for id, type in zip(ids, types)]
        rows = [list(row) for row in frame.toDF(*ids).selectExpr(*texts).collect()]
        return {"sql": sql, "names": frame.columns, "types": types, "rows": rows}
    except PySparkException as error:
        return {"sql": sql, "error": error.getCondition()}


def record(topic, spark, out):
    cases = HERE / "cases" / f"{topic}.sql"
    if cases.exists():
        lines = [line.strip() for line in cases.read_text("utf-8").split("\n")]
        answers = [answer(spark, line) for line in lines if line and not line.startswith("--")]
        (out / f"{topic}.jsonl").write_text("".join(json.dumps(step, ensure_ascii=False) + "\n" for step in answers), "utf-8")
    else:
        result = importlib.import_module(f"programs.{topic}").record(spark)
        (out / f"{topic}.json").write_text(json.dumps(result, ensure_ascii=False, indent=1) + "\n", "utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=HERE / "recorded")
    parser.add_argument("topics", nargs="*")
    arguments = parser.parse_args()
    logging.disable(logging.CRITICAL)
    every = sorted(path.stem for path in [*HERE.glob("cases/*.sql"), *HERE.glob("programs/[!_]*.py")])
    with tempfile.TemporaryDirectory() as warehouse:
        for topic in arguments.topics or every:
            record(topic, new_session(warehouse), arguments.out)
            print(f"recorded {topic}")


if __name__ == "__main__":
    main()
