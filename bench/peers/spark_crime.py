"""Runs the twin of examples/crime.ts on Spark with Sedona, and prints what that example does.

    spark_crime.py THREADS MEMORY DATA_FOLDER
"""
import sys
from pathlib import Path

ORACLE = Path(__file__).resolve().parents[2] / "test" / "oracle"
sys.path[:0] = [str(ORACLE / "sedona"), str(ORACLE)]

import example_crime
from session import sedona_session

threads, memory, data = sys.argv[1:]
spark = sedona_session({"spark.driver.memory": memory.lower().removesuffix("b"), "spark.sql.shuffle.partitions": str(4 * int(threads))}, threads)
pieces = example_crime.record(spark, data, lambda title, seconds: print(f"{title}: {round(1000 * seconds)} ms", file=sys.stderr))
print("".join(piece["printed"] for piece in pieces), end="")
