import os
import sys

os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable, TZ="UTC")

from pyspark.sql import SparkSession


def sedona_session(settings, threads=2):
    """A local Spark with Sedona's functions and joins. Its jar is among Spark's own: see install.sh."""
    base = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.session.timeZone": "UTC",
    }
    spark = SparkSession.builder.master(f"local[{threads}]").config(map={**base, **settings}).getOrCreate()
    spark.sparkContext.setLogLevel("OFF")
    spark._jvm.org.apache.sedona.spark.SedonaContext.create(spark._jsparkSession)
    return spark
