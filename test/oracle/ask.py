"""Prints Apache Spark's answer to each statement on standard input, as a line of JSON."""
import json
import logging
import sys
import tempfile

from record import answer, new_session

logging.disable(logging.CRITICAL)
with tempfile.TemporaryDirectory() as warehouse:
    spark = new_session(warehouse)
    # Otherwise Spark parses and analyzes a view again for every query that reads it.
    spark.conf.set("spark.sql.legacy.storeAnalyzedPlanForView", "true")
    for line in sys.stdin.buffer:
        print(json.dumps(answer(spark, line.decode().strip())), flush=True)
