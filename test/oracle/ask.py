"""Prints Apache Spark's answer to each statement on standard input, as a line of JSON."""
import json
import logging
import sys
import tempfile

from record import answer, new_session

logging.disable(logging.CRITICAL)
with tempfile.TemporaryDirectory() as warehouse:
    spark = new_session(warehouse)
    for line in sys.stdin.buffer:
        print(json.dumps(answer(spark, line.decode().strip())), flush=True)
