"""Parquet both ways: Spark's files for Millrace to read, and what Spark makes of Millrace's. Needs `npm run build`."""
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from . import _files

EVERY_TYPE = """SELECT true b, 1Y t, 2S s, 3 i, 4L l, 1.5F f, double('NaN') d, 1.25 dec3, CAST(-1.5 AS DECIMAL(15,2)) dec15,
    CAST(-1.5 AS DECIMAL(30,5)) dec30, 'é' `a "name".x`, X'41' bin, DATE'1500-01-02' dt, TIMESTAMP'1969-01-02 03:04:05.123456' ts,
    TIMESTAMP_NTZ'2020-01-02 03:04:05' ntz, INTERVAL '1-2' YEAR TO MONTH ym, INTERVAL '1 02' DAY TO HOUR dth, NULL v,
    array(array(1, NULL), NULL) arr, map('k', array(named_struct('x y', TIMESTAMP'2020-01-01', 'n', TIMESTAMP_NTZ'2020-01-01'))) m,
    named_struct('f1', 1, 'f0', named_struct('c', 'z'), 'none', IF(false, named_struct('c', 1), NULL)) st, 7 file_index"""
SMALL = """SELECT 1 i, 1L l, 1.5F f, 1.5D d, 1.25 e, 'x' s, DATE'2020-01-01' dt, TIMESTAMP'2020-01-01' ts, TIMESTAMP_NTZ'2020-01-01' n,
    X'41' b, named_struct('a', 1, 'b', array(named_struct('c', 2))) st"""
SCHEMAS = [
    "i bigint, f double, e decimal(5,3), s binary, b string, dt timestamp_ntz, ts timestamp_ntz, n timestamp, l decimal(20,0)",
    "i double", "i decimal(10,0)", "i smallint", "zz array<int>, S string, I int", "st struct<z:int,B:array<struct<c:bigint>>>",
    "i float", "i decimal(9,0)", "i string", "l int", "l double", "d float", "e decimal(3,1)", "dt timestamp",
]
MILLRACE_WRITES = """
    const spark = (await import("millrace")).Session.create();
    await spark.sql(process.argv[1]).write.parquet(process.argv[2], { compression: process.argv[3] });
    await spark.stop();"""


def sparks(spark, sql, settings={}, **options):
    for key, value in settings.items():
        spark.conf.set(key, value)
    [content] = (data for name, data in _files.written(spark, "parquet", sql, **options).items() if name != "_SUCCESS")
    for key in settings:
        spark.conf.unset(key)
    return content


def millraces(spark, sql, compression):
    with tempfile.TemporaryDirectory() as folder:
        command = ["node", "--input-type=module", "-e", MILLRACE_WRITES, sql, f"{folder}/out", compression]
        subprocess.run(command, cwd=Path(__file__).parents[3], check=True)
        [file] = Path(folder, "out").glob("part-*")
        answer = _files.table(spark.read.parquet(str(file)))
        assert answer == _files.table(spark.sql(sql)), f"Spark read {answer}"
        return {"sql": sql, "compression": compression, "file": _files.encoded(file.read_bytes()), "answer": answer}


def record(spark):
    read = partial(_files.read, spark, "parquet")
    file = partial(sparks, spark)
    small = file(SMALL)
    narrow = file("SELECT 1 a, named_struct('x', 1) s, 1.5 d")
    wide = file("SELECT 'b' b, named_struct('y', 2, 'x', 3) s, 2 a, 100.5 d")
    return {
        "ours": [millraces(spark, EVERY_TYPE, "snappy"), *[millraces(spark, "SELECT 1 a", codec) for codec in ["zstd", "gzip", "lz4", "none"]]],
        "reads": [
            read(file(EVERY_TYPE), zone="Asia/Tokyo"),
            read(file(EVERY_TYPE, {"spark.sql.parquet.writeLegacyFormat": "true", "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MILLIS"})),
            *[read(file("SELECT 1 a", compression=codec)) for codec in ["zstd", "gzip", "lz4_raw", "none"]],
            read(file("SELECT 1 a WHERE false")),
            *[read(small, schema) for schema in SCHEMAS],
            read({"1": wide, "2": narrow}),
            read({"p=1/1": narrow, "p=2/2": wide, "p=3/3": narrow}, mergeSchema=True),
            read({"1": narrow, "2": file("SELECT 2L a")}, mergeSchema=True),
            read("not Parquet", "a int"),
        ],
    }
