"""Needs a local Spark, since Spark Connect has no RDDs."""
import tempfile
from collections.abc import Iterable
from pathlib import Path

FILES = {"lines.txt": "one\r\ntwo words\n\nnaïve\rlast but one\n1234567\nno line end", "other.txt": "a\nb\n"}


def plain(value):
    if isinstance(value, dict):
        value = value.items()
    return [plain(item) for item in value] if isinstance(value, Iterable) and not isinstance(value, str) else value


def record(spark):
    sc = spark.sparkContext
    with tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).write_bytes(text.encode())
        names = {
            "sc": sc,
            "folder": folder,
            "lines": f"{folder}/lines.txt",
            "other": f"{folder}/other.txt",
            "numbers": sc.parallelize([5, 3, 8, 1, 9, 2, 7, 4, 10, 6], 3),
            "pairs": sc.parallelize([("a", 1), ("bb", 3), ("a", 3), ("c", 4), ("a", 1), ("bb", 20)], 3),
            "names": sc.parallelize([("a", "x"), ("d", "y"), ("a", "z")], 2),
            "no": False,
            "same": lambda x: x,
            "negated": lambda x: -x,
            "odd": lambda x: x % 2 != 0,
            "twice": lambda x: [x, x],
            "length": lambda x: len(x),
            "size": lambda items: [len(list(items))],
            "indexed": lambda index, items: [(index, item) for item in items],
            "add": lambda a, b: a + b,
            "pushed": lambda items, item: items + [item],
            "joined": lambda a, b: a + b,
        }
        cases = [line for line in Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines() if not line.startswith("#")]
        return {"files": FILES, "cases": [{"code": code, "result": plain(eval(code.lstrip("~"), names))} for code in cases]}
