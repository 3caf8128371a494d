"""examples/holdings.ts and examples/holdings-stream.ts in PySpark."""
import contextlib
import io
import shutil
import tempfile
from pathlib import Path

from pyspark.sql import functions as F
from pyspark.sql.types import IntegerType, StringType, StructType

DATA = Path(__file__).resolve().parents[3] / "examples/data/holdings"


def batch(spark, stocks):
    updates = spark.read.csv(f"{DATA}/update.csv", header=True, inferSchema=True)
    stocks.printSchema()
    same = (stocks["SYMBOL"] == updates["SYMBOL"]) & (stocks["OWNERID"] == updates["OWNERID"])
    for how in ["inner", "left", "right"]:
        stocks.join(updates, same, how).show()

    stocks.createOrReplaceTempView("l")
    updates.createOrReplaceTempView("r")
    spark.sql("SELECT * FROM l, r WHERE l.SYMBOL == r.SYMBOL AND l.OWNERID == r.OWNERID").show()
    spark.sql("SELECT * FROM l LEFT JOIN r ON l.SYMBOL = r.SYMBOL AND l.OWNERID = r.OWNERID").show()
    spark.sql("SELECT r.SYMBOL, COMPANY, UPDATE FROM l RIGHT JOIN r ON l.SYMBOL = r.SYMBOL AND l.OWNERID = r.OWNERID").show()

    changes = updates.select(F.col("SYMBOL").alias("U_SYMBOL"), F.col("OWNERID").alias("U_OWNERID"), "UPDATE")
    held = F.col("NUM_STOCKS")
    (
        stocks.join(changes, (F.col("SYMBOL") == F.col("U_SYMBOL")) & (F.col("OWNERID") == F.col("U_OWNERID")), "left")
        .withColumn("NUM_STOCKS", F.when(F.col("UPDATE").isNotNull(), held + F.col("UPDATE")).otherwise(held))
        .drop("U_SYMBOL", "U_OWNERID", "UPDATE")
        .orderBy("SYMBOL", "OWNERID")
        .show()
    )


def stream(spark, stocks, folder):
    (folder / "input").mkdir()
    schema = StructType().add("SYMBOL", StringType()).add("OWNERID", IntegerType()).add("UPDATE", IntegerType())
    updates = spark.readStream.schema(schema).option("header", True).csv(f"file://{folder}/input")
    writer = stocks.join(updates, ["SYMBOL", "OWNERID"]).writeStream.outputMode("append").format("csv")
    query = writer.option("checkpointLocation", f"file://{folder}/checkpoint").start(f"file://{folder}/output")
    batches, seen = [], set()
    for file in sorted((DATA / "updates").iterdir()):
        shutil.copy(file, folder / "arriving")
        (folder / "arriving").rename(folder / "input" / file.name)
        query.processAllAvailable()
        parts = set((folder / "output").glob("part-*.csv")) - seen
        seen |= parts
        batches.append({"file": file.name, "lines": sorted(line for part in parts for line in part.read_text().splitlines())})
    query.stop()
    return batches


def record(spark):
    stocks = spark.read.csv(f"file://{DATA}/stocks.csv", header=True, inferSchema=True)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        batch(spark, stocks)
    with tempfile.TemporaryDirectory() as folder:
        return {"printed": printed.getvalue().split("\n"), "batches": stream(spark, stocks, Path(folder))}
