"""bytewax_jobs.py wordcount|join DATA OUT: one of the two main jobs, with one worker and no recovery.

Python pays for each call, so every step takes many lines at once, and the join trusts that no field is quoted.
"""
import json
import sys
import time
from collections import Counter
from pathlib import Path

from bytewax import operators
from bytewax.connectors.files import DirSource, FileSink
from bytewax.dataflow import Dataflow
from bytewax.testing import run_main


def word_count(flow, data):
    def tally(lines):
        return Counter(word for line in lines for word in line.split(" ")).items()

    def add(total, more):
        total = more + (total or 0)
        return total, total

    def as_text(totals):
        return [("rows", "\n".join(f"{word},{total}" for word, total in totals))]

    lines = operators.input("lines", flow, DirSource(data / "text", batch_size=100_000))
    totals = operators.stateful_map("totals", operators.flat_map_batch("tally", lines, tally), add)
    return operators.flat_map_batch("text", totals, as_text)


def join(flow, data):
    rows = (data / "stocks.csv").read_text().splitlines()[1:]
    holdings = {",".join(row.split(",")[:2]): row for row in rows}

    def look_up(lines):
        parts = (line.rpartition(",") for line in lines)
        return [("rows", "\n".join(f"{holdings[key]},{change}" for key, _, change in parts if key in holdings))]

    return operators.flat_map_batch("join", operators.input("lines", flow, DirSource(data / "updates", batch_size=10_000)), look_up)


job, data, out = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
(out / "rows").mkdir(parents=True)
started = time.perf_counter()
flow = Dataflow(job)
operators.output("rows", {"wordcount": word_count, "join": join}[job](flow, data), FileSink(out / "rows" / "rows.csv"))
run_main(flow)
print(json.dumps({"seconds": time.perf_counter() - started}))
