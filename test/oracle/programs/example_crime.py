from pyspark.sql import Window, functions as F

from ._output import DATA, Output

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


def kilometres(lat1, lon1, lat2, lon2):
    def haversine(a, b):
        return F.pow(F.sin(F.radians(F.col(a) - F.col(b)) / 2), 2)

    across = F.cos(F.radians(lat1)) * F.cos(F.radians(lat2)) * haversine(lon1, lon2)
    return F.asin(F.sqrt(haversine(lat1, lat2) + across)) * (2 * 6371)


def record(spark):
    out = Output()
    spark.conf.set("spark.sql.ansi.enabled", False)

    def read_csv(name):
        return spark.read.csv(f"{DATA}/crime/{name}", header=True, inferSchema=True)

    def report(title, result):
        out.line(title)
        out.show(result, 12, False)

    crimes = read_csv("crimes-2018-2019.csv").union(read_csv("crimes-2020-2021.csv"))

    age = F.col("Vict Age")
    assaults = crimes.filter(F.col("Crm Cd Desc").contains("AGGRAVATED ASSAULT") & (age > 0))
    with_when = F.when(age < 18, "Children").when(age <= 24, "Young adults").when(age <= 64, "Adults").otherwise("Elderly")
    with_udf = F.udf(lambda years: "Children" if years < 18 else "Young adults" if years <= 24 else "Adults" if years <= 64 else "Elderly")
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
    dictionary = spark.read.text(f"{DATA}/crime/mo-codes.txt").select(entry[0].alias("code"), entry[1].alias("method"))
    for hint in "broadcast", "merge", "shuffle_hash", "shuffle_replicate_nl":
        report(f"Methods with {hint}", codes.join(dictionary.hint(hint), "code", "left").orderBy(F.desc("count"), "code"))

    stations = (
        crimes.filter("LAT != 0 AND LON != 0")
        .crossJoin(read_csv("stations.csv"))
        .withColumn("distance", kilometres("LAT", "LON", "Y", "X"))
        .withColumn("rank", F.rank().over(Window.partitionBy("DR_NO").orderBy("distance")))
        .filter("rank = 1")
        .groupBy("DIVISION")
        .agg(F.round(F.avg("distance"), 3).alias("average_distance"), F.count("*").alias("#"))
    )
    report("Nearest stations", stations.orderBy(F.desc("#"), "DIVISION"))

    features = spark.read.json(f"{DATA}/crime/census-blocks.geojson", multiLine=True).select(F.explode("features").alias("features"))
    blocks = features.select("features.*").select("properties.*")
    incomes = read_csv("income.csv").withColumn("income", F.regexp_replace("Estimated Median Income", "[$,]", ""))
    areas = (
        blocks.join(incomes, blocks["ZIP"] == incomes["Zip Code"])
        .groupBy("COMM")
        .agg(F.sum("POP").alias("people"), F.sum(F.col("income") * F.col("HOUSING")).alias("income"))
        .join(crimes.groupBy(F.col("AREA NAME").alias("COMM")).count(), "COMM")
        .selectExpr("COMM", "round(income / people, 2) AS income", "round(count / people, 5) AS rate")
    )
    report("Income and crime", areas.orderBy("COMM"))
    report("Their correlation", areas.agg(F.round(F.corr("income", "rate"), 4).alias("correlation")))
    return out
