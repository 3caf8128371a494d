"""The twin of examples/crime.ts. bench/crime.mjs times it too."""
import csv
import time

from programs._output import DATA, Output
from pyspark.sql import Window, functions as F

TOP_GROUPS = """
  WITH counts AS (
    SELECT Year, CASE WHEN `Vict Descent` = 'O' THEN 'Other' ELSE `Vict Descent Full` END AS descent,
           count(*) AS count, sum(count(*)) OVER (PARTITION BY Year) AS total
    FROM victims GROUP BY Year, descent
  ), ranked AS (
    SELECT *, row_number() OVER (PARTITION BY Year ORDER BY count DESC, descent) AS rank FROM counts
  )
  SELECT Year, descent, count AS `#`, round(count / total * 100, 1) AS `%`
  FROM ranked WHERE rank <= 3 ORDER BY Year DESC, rank"""


def record(spark, data=f"{DATA}/crime", timed=lambda title, seconds: None):
    out = Output()
    spark.conf.set("spark.sql.ansi.enabled", False)
    sc = spark.sparkContext

    def read_csv(name):
        return spark.read.csv(f"{data}/{name}", header=True, inferSchema=True)

    def report(title, result):
        out.line(title)
        start = time.perf_counter()
        out.show(result, 12, False)
        timed(title, time.perf_counter() - start)

    def report_rdd(title, result):
        out.line(title)
        start = time.perf_counter()
        for row in result.take(12):
            out.line(" | ".join(map(str, row)))
        timed(title, time.perf_counter() - start)

    def age_group(years):
        return "Children" if years < 18 else "Young adults" if years <= 24 else "Adults" if years <= 64 else "Elderly"

    began = time.perf_counter()
    crimes = read_csv("crimes-2018-2019.csv").union(read_csv("crimes-2020-2021.csv"))
    timed("Inferring the schema", time.perf_counter() - began)

    age = F.col("Vict Age")
    assaults = crimes.filter(F.col("Crm Cd Desc").contains("AGGRAVATED ASSAULT") & (age > 0))
    with_when = F.when(age < 18, "Children").when(age <= 24, "Young adults").when(age <= 64, "Adults").otherwise("Elderly")
    with_udf = F.udf(age_group)
    for how, group in ("when", with_when), ("a UDF", with_udf(age)):
        counts = assaults.withColumn("Age group", group).groupBy("Age group").count()
        report(f"Age groups with {how}", counts.orderBy(F.desc("count"), "Age group"))

    year = F.year(F.to_timestamp("DATE OCC", "yyyy MMM dd hh:mm:ss a"))
    victims = crimes.withColumn("Year", year).join(read_csv("descent-codes.csv"), "Vict Descent")
    top_groups = (
        victims.groupBy("Year", "Vict Descent Full")
        .count()
        .join(victims.groupBy("Year").agg(F.count("*").alias("total")), "Year")
        .withColumn("rank", F.row_number().over(Window.partitionBy("Year").orderBy(F.desc("count"), "Vict Descent Full")))
        .filter("rank <= 3")
        .orderBy(F.desc("Year"), "rank")
        .select("Year", "Vict Descent Full", F.col("count").alias("#"), F.round(F.col("count") / F.col("total") * 100, 1).alias("%"))
    )
    report("Top groups", top_groups)
    victims.createOrReplaceTempView("victims")
    report("Top groups in SQL", spark.sql(TOP_GROUPS))

    codes = crimes.select(F.explode(F.split(F.trim("Mocodes"), r"\s+")).alias("code")).groupBy("code").count()
    entry = F.split("value", " ", 2)
    dictionary = spark.read.text(f"{data}/mo-codes.txt").select(entry[0].alias("code"), entry[1].alias("method"))
    for hint in "broadcast", "merge", "shuffle_hash", "shuffle_replicate_nl":
        report(f"Methods with {hint}", codes.join(dictionary.hint(hint), "code", "left").orderBy(F.desc("count"), "code"))

    located = crimes.filter("LAT != 0 AND LON != 0").withColumn("place", F.expr("ST_Point(LON, LAT)"))
    stations = (
        located.crossJoin(read_csv("stations.csv").withColumn("station", F.expr("ST_Point(X, Y)")))
        .withColumn("distance", F.expr("ST_DistanceSphere(place, station)") / 1000)
        .withColumn("rank", F.rank().over(Window.partitionBy("DR_NO").orderBy("distance", "DIVISION")))
        .filter("rank = 1")
        .groupBy("DIVISION")
        .agg(F.round(F.avg("distance"), 3).alias("average_distance"), F.count("*").alias("#"))
    )
    report("Nearest stations", stations.orderBy(F.desc("#"), "DIVISION"))

    blocks = (
        spark.read.format("geojson")
        .option("multiLine", True)
        .load(f"{data}/census-blocks.geojson")
        .select(F.explode("features").alias("features"))
        .select("features.*")
        .select("properties.*", "geometry")
    )
    incomes = read_csv("income.csv").withColumn("income", F.regexp_replace("Estimated Median Income", "[$,]", ""))
    areas = (
        blocks.join(incomes, blocks["ZIP"] == incomes["Zip Code"])
        .groupBy("COMM")
        .agg(
            F.sum("POP").alias("people"),
            F.sum(F.col("income") * F.col("HOUSING")).alias("income"),
            F.expr("ST_Union_Aggr(geometry)").alias("outline"),
        )
    )
    rates = (
        located.join(areas, F.expr("ST_Within(place, outline)"))
        .groupBy("COMM", "people", "income")
        .count()
        .selectExpr("COMM", "round(income / people, 2) AS income", "round(count / people, 5) AS rate")
    )
    report("Income and crime", rates.orderBy("COMM"))
    report("Their correlation", rates.agg(F.round(F.corr("income", "rate"), 4).alias("correlation")))

    records = sc.textFile(f"{data}/crimes-*.csv").filter(lambda line: not line.startswith("DR_NO")).mapPartitions(csv.reader)
    report_rdd(
        "Age groups with RDDs",
        records.filter(lambda fields: "AGGRAVATED ASSAULT" in fields[9] and int(fields[11]) > 0)
        .map(lambda fields: (age_group(int(fields[11])), 1))
        .reduceByKey(lambda a, b: a + b)
        .sortBy(lambda pair: (-pair[1], pair[0])),
    )
    methods = sc.broadcast(dict(sc.textFile(f"{data}/mo-codes.txt").map(lambda line: line.split(" ", 1)).collect()))
    report_rdd(
        "Methods with RDDs",
        records.flatMap(lambda fields: fields[10].split())
        .map(lambda code: (code, 1))
        .reduceByKey(lambda a, b: a + b)
        .map(lambda pair: (*pair, methods.value.get(pair[0], "Unknown")))
        .sortBy(lambda row: (-row[1], row[0])),
    )
    return out
