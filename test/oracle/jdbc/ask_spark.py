"""Runs the reads and writes that record.mjs sends, with Spark's own jdbc format."""
import json
import sys

from pyspark.sql import SparkSession

request = json.loads(sys.argv[1])
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.shuffle.partitions", "1")
    .config("spark.driver.extraClassPath", request["drivers"] + "/*")
    .getOrCreate()
)
spark.sparkContext.setLogLevel("OFF")


def attempt(work):
    try:
        return work()
    except Exception as error:
        print(str(error)[:200], file=sys.stderr)
        return {"error": True}


def read(options, table, **more):
    frame = spark.read.format("jdbc").options(**options, dbtable=table, **more).load()
    kind = frame.schema["v"].dataType.simpleString()
    shown = "hex(v)" if kind == "binary" else "transform(v, x -> hex(x))" if kind == "array<binary>" else "v"
    rows = frame.orderBy("id").selectExpr(f"cast({shown} as string)").collect()
    return {"type": kind, "values": [row[0] for row in rows]}


def write(options, table, expression):
    spark.sql(f"SELECT {expression} AS v").write.format("jdbc").options(**options, dbtable=table).save()
    return {}


answers = {}
for dialect, asked in request["databases"].items():
    options = asked["options"]
    tables = [f"read{index}" for index in range(asked["reads"])]
    answers[dialect] = {
        "reads": [attempt(lambda: read(options, table)) for table in tables],
        "ntz": [attempt(lambda: read(options, table, preferTimestampNTZ="true")) for table in tables],
        "writes": [attempt(lambda: write(options, f"write{i}", sql)) for i, sql in enumerate(request["writes"])],
    }
print(json.dumps(answers))
