"""What the programs about files share. Each answer is recorded beside its case, so the tests can replay it."""
import base64
import gzip
import re
import tempfile
from pathlib import Path

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException


def table(frame):
    ids = [f"c{index}" for index in range(len(frame.columns))]
    rows = frame.toDF(*ids).selectExpr("0", *[f"CAST({id} AS STRING)" for id in ids]).collect()
    return {"schema": frame.schema.simpleString(), "rows": sorted((list(row[1:]) for row in rows), key=repr)}


def attempt(work):
    try:
        return work()
    except (PySparkException, Py4JJavaError) as error:
        wrapped = re.search(r"\[(MALFORMED_RECORD_IN_PARSING)", str(error))
        # Without Spark Connect, a task's failure arrives as the JVM's own exception.
        return {"error": wrapped[1] if wrapped else getattr(error, "java_exception", error).getCondition()}


def encoded(content):
    return {"base64": base64.b64encode(content).decode()} if isinstance(content, bytes) else content


def read(spark, format, files, schema=None, paths=("",), zone="UTC", **options):
    """`files` is one file's content, or contents by relative path. `basePath` is relative too."""
    files = files if isinstance(files, dict) else {f"data.{format}": files}
    spark.conf.set("spark.sql.session.timeZone", zone)
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content if isinstance(content, bytes) else content.encode())
        given = {key: f"{folder}/{value}" if key == "basePath" else value for key, value in options.items()}
        answer = attempt(lambda: table(spark.read.load([f"{folder}/{path}" for path in paths], format, schema, **given)))
    case = {"format": format, "files": {name: encoded(content) for name, content in files.items()}, "paths": paths}
    return {**case, "schema": schema, "options": options, "zone": zone, "answer": answer}


def written(spark, format, sql, partitionBy=(), **options):
    """The bytes of each file that a write leaves, by a name that has no unique id in it."""
    with tempfile.TemporaryDirectory() as folder:
        spark.sql(sql).coalesce(1).write.save(f"{folder}/out", format, partitionBy=list(partitionBy), **options)
        root = Path(folder, "out")
        files = sorted(file for file in root.rglob("[!.]*") if file.is_file())
        return {re.sub(r"-[0-9a-f-]{36}[-.]", "-", str(file.relative_to(root))): file.read_bytes() for file in files}


def write(spark, format, sql, partitionBy=(), zone="UTC", **options):
    spark.conf.set("spark.sql.session.timeZone", zone)

    def texts():
        files = written(spark, format, sql, partitionBy, **options)
        return {name: (gzip.decompress(data) if name.endswith(".gz") else data).decode() for name, data in files.items()}

    return {"format": format, "sql": sql, "partitionBy": partitionBy, "options": options, "zone": zone, "answer": attempt(texts)}
