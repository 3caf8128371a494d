"""Runs the TPC-H queries on a small set of the benchmark's data."""
import re
import subprocess
import tempfile
from pathlib import Path

BENCH = Path(__file__).resolve().parents[3] / "bench" / "tpch"
SCALE = 0.025


def answer(spark, sql):
    frame = spark.sql(sql)
    ids = [f"c{index}" for index in range(len(frame.columns))]
    rows = frame.toDF(*ids).selectExpr(*[f"CAST({id} AS STRING)" for id in ids]).collect()
    types = [field.dataType.simpleString() for field in frame.schema.fields]
    return {"names": frame.columns, "types": types, "rows": ["|".join(map(str, row)) for row in rows]}


def record(spark):
    script = re.sub(r"(?m)^--.*$", "", (BENCH / "queries.sql").read_text("utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["node", BENCH / "generate.mjs", folder, str(SCALE)], check=True)
        for file in Path(folder).iterdir():
            spark.read.parquet(str(file)).createOrReplaceTempView(file.stem)
        return {"scale": SCALE, "answers": [answer(spark, sql) for sql in script.split(";") if sql.strip()]}
