"""Records Apache Sedona's answers, which the tests then check with no Spark.

    "$(test/oracle/sedona/install.sh)" test/oracle/sedona/record.py [geometry] [example_crime]
"""
import json
import logging
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

import example_crime
from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from session import sedona_session


def answer(spark, sql):
    """Each value as text, and a geometry as WKT. Sedona's errors have no conditions, so only failure is noted."""
    try:
        frame = spark.sql(sql)
        fields = json.loads(frame._jdf.schema().json())["fields"]
        types = ["geometry" if isinstance(field["type"], dict) else field["type"] for field in fields]
        ids = [f"c{index}" for index in range(len(types))]
        forms = {"geometry": "ST_AsText({})", "binary": "hex({})"}
        texts = [forms.get(type, "CAST({} AS STRING)").format(id) for id, type in zip(ids, types)]
        return {"sql": sql, "types": types, "rows": [list(row) for row in frame.toDF(*ids).selectExpr(*texts).collect()]}
    except (Py4JJavaError, PySparkException):
        return {"sql": sql, "error": True}


def geometry(spark):
    views, queries = (
        [line for line in (HERE / name).read_text("utf-8").split("\n") if line and not line.startswith("--")]
        for name in ("views.sql", "cases.sql")
    )
    for view in views:
        spark.sql(view)
    return [answer(spark, query) for query in queries]


def main():
    logging.disable(logging.CRITICAL)
    spark = sedona_session({"spark.sql.shuffle.partitions": "1", "spark.sql.codegen.wholeStage": "false"})
    topics = {"geometry": geometry, "example_crime": example_crime.record}
    for topic in sys.argv[1:] or topics:
        lines = ",\n".join(json.dumps(piece, ensure_ascii=False) for piece in topics[topic](spark))
        (HERE.parent / "recorded" / f"{topic}.json").write_text(f"[\n{lines}\n]\n", "utf-8")
        print(f"recorded {topic}")


if __name__ == "__main__":
    main()
