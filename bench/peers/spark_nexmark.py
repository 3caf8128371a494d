"""spark_nexmark.py DATA QUERIES: runs the queries, given as JSON, in one session. Each writes to DATA/spark/NAME."""
import json
import sys

from local_spark import session, warm_seconds

data, queries = sys.argv[1], json.loads(sys.argv[2])
spark = session()
spark.read.parquet(f"{data}/side.parquet").cache().createOrReplaceTempView("side")
for name in ("person", "auction", "bid"):
    files = spark.readStream.schema(spark.read.parquet(f"{data}/{name}").schema).option("maxFilesPerTrigger", 1)
    files.parquet(f"{data}/{name}").createOrReplaceTempView(name)
times = {
    name: warm_seconds(spark.sql(query["sql"]), query.get("outputMode", "append"), "parquet", f"{data}/spark/{name}")
    for name, query in queries.items()
}
print(json.dumps(times))
