"""Python's DataFrames have no map, flatMap or reduce, so this uses UDFs and functools in their place."""
import datetime
import functools
import re

from pyspark.sql import functions as F

from ._output import DATA, Output


def record(spark):
    out = Output()
    file = f"{DATA}/songs/songs.csv"
    out.schema(spark.read.csv(file))
    out.schema(spark.read.csv(file, header=True, inferSchema=True))
    songs = spark.read.schema("title STRING, album STRING, popularity INT, seconds DOUBLE, released STRING").csv(file, header=True)

    best = functools.reduce(lambda a, b: b if b.popularity > a.popularity else a, songs.collect())
    out.line(f"The most popular song is {best.title}")
    out.show(songs.orderBy(F.desc("popularity")).limit(1))
    out.show(songs.join(songs.agg(F.max("popularity").alias("popularity")), "popularity"))

    out.line("Albums")
    out.show(songs.groupBy("album").agg(F.avg("seconds"), F.count("*"), F.round(F.stddev("popularity"), 3).alias("spread")), ordered=False)

    @F.udf("album string, year int, date date")
    def release(album, released):
        day, month, year = map(int, released.split("/"))
        return album, year, datetime.date(year, month, day)

    out.line("Songs by year")
    releases = songs.select("title", release("album", "released").alias("release"))
    out.schema(releases)
    out.show(releases.groupBy("release.year").agg(F.count("title").alias("songs"), F.min("release.date").alias("first")).orderBy("year"))

    out.line("The commonest words")
    words = F.udf(lambda line: re.sub(r"[^\w\s]", "", line.lower()).split(" "), "array<string>")
    wanted = F.udf(lambda word: word not in ("", "a", "an", "the"), "boolean")
    counts = spark.read.text(f"{DATA}/songs/lyrics.txt").select(F.explode(words("value")).alias("value")).filter(wanted("value"))
    out.show(counts.groupBy("value").count().orderBy(F.desc("count"), "value"), 5)
    return out
