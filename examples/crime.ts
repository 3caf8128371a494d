// Five questions about a city's crime records. Each one's time goes to stderr, to compare settings.
//   millrace run examples/crime.ts -- [THREADS] [MEMORY]
import { type Column, type DataFrame, functions as F, Session, Window } from "millrace";

const data = `${import.meta.dirname}/data/crime`;
const [threads = "2", memory = "1GB"] = process.argv.slice(2);
const spark = Session.create({
  appName: "crime",
  config: { "millrace.threads": threads, "millrace.memoryLimit": memory, "spark.sql.ansi.enabled": false },
});

function readCsv(name: string): DataFrame {
  return spark.read.csv(`${data}/${name}`, { header: true, inferSchema: true });
}

async function report(title: string, result: DataFrame): Promise<void> {
  console.log(title);
  const start = performance.now();
  await result.show(12, false);
  console.error(`${title}: ${Math.round(performance.now() - start)} ms`);
}

const crimes = readCsv("crimes-2018-2019.csv").union(readCsv("crimes-2020-2021.csv"));

// 1. Victims of aggravated assault by age group.
const age = F.col("Vict Age");
const assaults = crimes.filter(F.col("Crm Cd Desc").contains("AGGRAVATED ASSAULT").and(age.gt(0)));
const withWhen = F.when(age.lt(18), "Children")
  .when(age.leq(24), "Young adults")
  .when(age.leq(64), "Adults")
  .otherwise("Elderly");
const withUdf = F.udf((years: number) =>
  years < 18 ? "Children" : years <= 24 ? "Young adults" : years <= 64 ? "Adults" : "Elderly",
);
for (const [how, group] of [
  ["when", withWhen],
  ["a UDF", withUdf(age)],
] as const) {
  const counts = assaults.withColumn("Age group", group).groupBy("Age group").count();
  await report(`Age groups with ${how}`, counts.orderBy(F.desc("count"), "Age group"));
}

// 2. The top three groups of victims in each year.
const victims = crimes
  .withColumn("Year", F.year(F.to_timestamp("DATE OCC", "yyyy MMM dd hh:mm:ss a")))
  .join(readCsv("descent-codes.csv"), "Vict Descent");
const topGroups = victims
  .groupBy("Year", "Vict Descent Full")
  .count()
  .join(victims.groupBy("Year").agg(F.count("*").alias("total")), "Year")
  .withColumn("rank", F.row_number().over(Window.partitionBy("Year").orderBy(F.desc("count"), "Vict Descent Full")))
  .filter("rank <= 3")
  .orderBy(F.desc("Year"), "rank")
  .select(
    "Year",
    "Vict Descent Full",
    F.col("count").alias("#"),
    F.round(F.col("count").divide(F.col("total")).multiply(100), 1).alias("%"),
  );
await report("Top groups", topGroups);

victims.createOrReplaceTempView("victims");
const topGroupsInSql = spark.sql(`
  WITH counts AS (
    SELECT Year, CASE WHEN \`Vict Descent\` = 'O' THEN 'Other' ELSE \`Vict Descent Full\` END AS descent,
           count(*) AS count, sum(count(*)) OVER (PARTITION BY Year) AS total
    FROM victims GROUP BY Year, descent
  ), ranked AS (
    SELECT *, row_number() OVER (PARTITION BY Year ORDER BY count DESC, descent) AS rank FROM counts
  )
  SELECT Year, descent, count AS \`#\`, round(count / total * 100, 1) AS \`%\`
  FROM ranked WHERE rank <= 3 ORDER BY Year DESC, rank`);
await report("Top groups in SQL", topGroupsInSql);

// 3. The commonest methods, joined to their dictionary with each strategy.
const codes = crimes
  .select(F.explode(F.split(F.trim("Mocodes"), "\\s+")).alias("code"))
  .groupBy("code")
  .count();
const entry = F.split("value", " ", 2);
const dictionary = spark.read
  .text(`${data}/mo-codes.txt`)
  .select(entry.getItem(0).alias("code"), entry.getItem(1).alias("method"));
for (const hint of ["broadcast", "merge", "shuffle_hash", "shuffle_replicate_nl"]) {
  await report(
    `Methods with ${hint}`,
    codes.join(dictionary.hint(hint), "code", "left").orderBy(F.desc("count"), "code"),
  );
}

// 4. The nearest station to each crime.
function kilometres(lat1: string, lon1: string, lat2: string, lon2: string): Column {
  const haversine = (a: string, b: string): Column => F.pow(F.sin(F.radians(F.col(a).minus(F.col(b))).divide(2)), 2);
  const across = F.cos(F.radians(lat1))
    .multiply(F.cos(F.radians(lat2)))
    .multiply(haversine(lon1, lon2));
  return F.asin(F.sqrt(haversine(lat1, lat2).plus(across))).multiply(2 * 6371);
}
const stations = crimes
  .filter("LAT != 0 AND LON != 0")
  .crossJoin(readCsv("stations.csv"))
  .withColumn("distance", kilometres("LAT", "LON", "Y", "X"))
  .withColumn("rank", F.rank().over(Window.partitionBy("DR_NO").orderBy("distance")))
  .filter("rank = 1")
  .groupBy("DIVISION")
  .agg(F.round(F.avg("distance"), 3).alias("average_distance"), F.count("*").alias("#"));
await report("Nearest stations", stations.orderBy(F.desc("#"), "DIVISION"));

// 5. Income against crime. With ANSI off, the cleaned text is multiplied as a number.
const blocks = spark.read
  .json(`${data}/census-blocks.geojson`, { multiLine: true })
  .select(F.explode("features").alias("features"))
  .select("features.*")
  .select("properties.*");
const incomes = readCsv("income.csv").withColumn("income", F.regexp_replace("Estimated Median Income", "[$,]", ""));
const areas = blocks
  .join(incomes, blocks.col("ZIP").equalTo(incomes.col("Zip Code")))
  .groupBy("COMM")
  .agg(F.sum("POP").alias("people"), F.sum(F.col("income").multiply(F.col("HOUSING"))).alias("income"))
  .join(crimes.groupBy(F.col("AREA NAME").alias("COMM")).count(), "COMM")
  .selectExpr("COMM", "round(income / people, 2) AS income", "round(count / people, 5) AS rate");
await report("Income and crime", areas.orderBy("COMM"));
await report("Their correlation", areas.agg(F.round(F.corr("income", "rate"), 4).alias("correlation")));
await spark.stop();
