"""The plans that the example prints are the engine's own, so they are not compared."""
import math

from pyspark.sql import functions as F

from ._output import Output


def partitions(frame):
    return frame.groupBy(F.spark_partition_id().alias("partition")).agg(F.count("n"), F.min("n"), F.max("n")).orderBy("partition")


def record(spark):
    out = Output()
    numbers = spark.createDataFrame(list(range(1, 51)), "int").toDF("n")
    out.show(numbers)
    halves = numbers.filter(F.col("n") > 44).withColumn("half", F.col("n") / 2)
    out.schema(halves)
    out.show(halves.drop("n"))
    out.show(numbers.groupBy((F.col("n") % 3).alias("remainder")).agg(F.sum("n"), F.avg("n"), F.max("n")), ordered=False)

    squares = numbers.filter(F.udf(lambda n: math.sqrt(n).is_integer(), "boolean")("n")).cache()
    out.line(f"There are {squares.count()} squares")
    out.show(squares)
    squares.unpersist()

    out.line("Round robin")
    out.show(partitions(numbers.coalesce(1).repartition(5)).select("partition", "count(n)"))
    out.line("By hash")
    out.show(partitions(numbers.repartition(4, F.col("n"))))
    out.line("By range")
    out.show(partitions(numbers.repartitionByRange(4, F.col("n"))))
    return out
