"""Globs, partition folders, and the layout of what is written."""
from functools import partial

from . import _files

PARTITION_VALUES = [
    ["1", "2"], ["1", "3000000000"], ["1", "1.5"], ["3000000000", "1.5"], ["1e3"], ["1.0"], ["007", "+1"], ["1d", "NaN"],
    ["12345678901234567890123", "1"], ["12345678901234567890123", "1.5"], ["0x10"], ["true"], ["a=b"], ["x.tmp"],
    ["2020-01-02"], ["2020-1-2"], ["2020-02-30"], ["2020-01-02", "1"], ["2020-01-02 03%3A04%3A05.5", "2020-01-02"],
    ["2020-01-02 03%3A04%3A05.123456"], ["2020-01-02T03%3A04%3A05"], ["a%2Fb%zz+é", "%25"],
    ["__HIVE_DEFAULT_PARTITION__"], ["__HIVE_DEFAULT_PARTITION__", "4"],
]
TREES = [
    ["f", "sub/g"], ["sub/g"], ["f", "_SUCCESS", ".hidden", "_temporary/0/g"], ["f", "p=1/g"], ["p=1/f", "q=1/f"],
    ["p=1/f", "p=2/q=1/f"], ["x/p=1/f"], ["x/p=1/f", "y/p=1/f"], ["p=1/x/f"], ["_c0=5/f"], ["_C1=5/f"], ["_p=1/f"],
    ["p=1/f", "P=2/f"], ["p=1/f", "other/f"], ["p=1/p=2/f"], ["r[1]", "r1", "a*", "it's %20 é"], ["d[1]=x/f"],
]
TABLE = ["p=1/q=a/f.csv", "p=1/q=b/g.csv", "p=2/q=b/h.txt"]
GLOBS = ["p=1", "p=*", "*/*", "*/*/*.csv", "p=1/q=a/f.csv", "p={1,3}", "p=[^1]", "p=[0-1]/q=?", "{p=1/q=a,p=2/q=b}", "zz*", "missing"]


def contents(names):
    return {name: f"{index},x\n" for index, name in enumerate(names)}


def record(spark):
    read = partial(_files.read, spark, "csv")
    write = partial(_files.write, spark, "csv")
    table = contents(TABLE)
    odd = """SELECT 1 a, TIMESTAMP'2020-01-02 03:04:05.5' t, 1e10 d, 1.50 e, true `b/=`, X'41' x, INTERVAL 1 DAY i, 'é {}]^#"<>|+~*' s"""
    return {
        "reads": [
            *[read(contents(f"p={value}/f" for value in values)) for values in PARTITION_VALUES],
            read(contents(["p=2020-06-01 01%3A00%3A00/f"]), zone="Asia/Tokyo"),
            *[read(contents(names)) for names in TREES],
            *[read(table, paths=[glob], **options) for glob in GLOBS for options in ({}, {"basePath": ""})],
            read(table, paths=["p=1/q=a", "p=2/q=b/h.txt"]),
            read(table, paths=["p=1", "p=1"]),
            *[read(table, schema) for schema in ["q string, a int, b string", "q int, a int", "q string", "a int, P bigint"]],
            read(table, recursiveFileLookup=True),
            *[read(table, pathGlobFilter=glob) for glob in ["*.csv", "{f,h}.*", "*.json"]],
            read({"empty/_SUCCESS": ""}, "a int", paths=["empty"]),
            _files.read(spark, "text", table),
        ],
        "writes": [
            write("SELECT * FROM VALUES (1, 'a'), (2, '../..'), (3, NULL), (4, ''), (5, 'a'), (6, 'x\\ny') t(n, p)", ["p"]),
            write(odd, ["t", "d", "e", "b/=", "x", "i", "s"], zone="Asia/Tokyo"),
            write("SELECT 1 a, 2 b", ["B"], header=True),
            *[write("SELECT 1 a, array(1) b, 2 c", by) for by in (["b"], ["c", "c"], [])],
            write("SELECT 1 a", ["a"]),
            write("SELECT 1 a, 2 A"),
            _files.write(spark, "json", "SELECT 1 a, 2 A"),
            write("SELECT 1 a WHERE false", header=True),
            write("SELECT 1 a, 2 b WHERE false", ["b"]),
            write("SELECT id FROM range(5) ORDER BY id DESC", maxRecordsPerFile=2, header=True, compression="gzip"),
            write("SELECT id, id % 2 p FROM range(5)", ["p"], maxRecordsPerFile=2),
            _files.write(spark, "text", "SELECT * FROM VALUES ('a,\"b', 1), (NULL, 1), ('', 2) t(s, p)", ["p"], compression="gzip"),
        ],
    }
