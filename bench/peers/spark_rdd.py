"""The RDD word count on PySpark, with every core. It prints the best time of some runs in a warm session, and the counts."""
import json
import sys
import time

from pyspark import SparkConf, SparkContext

folder, rounds = sys.argv[1], int(sys.argv[2])
sc = SparkContext(conf=SparkConf().setMaster("local[*]").set("spark.ui.enabled", "false").set("spark.ui.showConsoleProgress", "false"))
sc.setLogLevel("ERROR")
times = []
for _ in range(rounds):
    start = time.perf_counter()
    words = sc.textFile(folder).flatMap(lambda line: line.split(" "))
    counts = words.map(lambda word: (word, 1)).reduceByKey(lambda a, b: a + b).collect()
    times.append(time.perf_counter() - start)
print(json.dumps({"seconds": min(times), "counts": counts}))
