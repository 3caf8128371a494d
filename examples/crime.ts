// Five questions about a city's crime records. Each one's time goes to stderr, to compare settings.
//   millrace run examples/crime.ts -- [THREADS] [MEMORY] [DATA_FOLDER]
import { type DataFrame, functions as F, type RDD, Session, Window } from "millrace";

const [threads = "2", memory = "1GB", data = `${import.meta.dirname}/data/crime`] = process.argv.slice(2);
const spark = Session.create({
  appName: "crime",
  config: { "millrace.threads": threads, "millrace.memoryLimit": memory, "spark.sql.ansi.enabled": false },
});

function readCsv(name: string): DataFrame {
  return spark.read.csv(`${data}/${name}`, { header: true, inferSchema: true });
}

async function timed(title: string, work: () => Promise<unknown>): Promise<void> {
  const start = performance.now();
  await work();
  console.error(`${title}: ${Math.round(performance.now() - start)} ms`);
}

function report(title: string, result: DataFrame | RDD<unknown[]>): Promise<void> {
  console.log(title);
  return timed(title, async () => {
    if ("show" in result) await result.show(12, false);
    else for (const row of await result.take(12)) console.log(row.join(" | "));
  });
}

const crimes = readCsv("crimes-2018-2019.csv").union(readCsv("crimes-2020-2021.csv"));
// Nothing is read until it is needed, so the first question would otherwise pay for this.
await timed("Inferring the schema", () => crimes.schema());

// 1. Victims of aggravated assault by age group.
const age = F.col("Vict Age");
const assaults = crimes.filter(F.col("Crm Cd Desc").contains("AGGRAVATED ASSAULT").and(age.gt(0)));
const withWhen = F.when(age.lt(18), "Children")
  .when(age.leq(24), "Young adults")
  .when(age.leq(64), "Adults")
  .otherwise("Elderly");
function ageGroup(years: number): string {
  return years < 18 ? "Children" : years <= 24 ? "Young adults" : years <= 64 ? "Adults" : "Elderly";
}
const withUdf = F.udf(ageGroup);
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
const located = crimes.filter("LAT != 0 AND LON != 0").withColumn("place", F.ST_Point("LON", "LAT"));
const stations = located
  .crossJoin(readCsv("stations.csv").withColumn("station", F.ST_Point("X", "Y")))
  .withColumn("distance", F.ST_DistanceSphere("place", "station").divide(1000))
  .withColumn("rank", F.rank().over(Window.partitionBy("DR_NO").orderBy("distance", "DIVISION")))
  .filter("rank = 1")
  .groupBy("DIVISION")
  .agg(F.round(F.avg("distance"), 3).alias("average_distance"), F.count("*").alias("#"));
await report("Nearest stations", stations.orderBy(F.desc("#"), "DIVISION"));

// 5. Income against crime, in areas that are merged from census blocks.
const blocks = spark.read
  .format("geojson")
  .option("multiLine", true)
  .load(`${data}/census-blocks.geojson`)
  .select(F.explode("features").alias("features"))
  .select("features.*")
  .select("properties.*", "geometry");
// With ANSI off, the cleaned text is multiplied as a number.
const incomes = readCsv("income.csv").withColumn("income", F.regexp_replace("Estimated Median Income", "[$,]", ""));
const areas = blocks
  .join(incomes, blocks.col("ZIP").equalTo(incomes.col("Zip Code")))
  .groupBy("COMM")
  .agg(
    F.sum("POP").alias("people"),
    F.sum(F.col("income").multiply(F.col("HOUSING"))).alias("income"),
    F.ST_Union_Aggr("geometry").alias("outline"),
  );
const rates = located
  .join(areas, F.ST_Within("place", "outline"))
  .groupBy("COMM", "people", "income")
  .count()
  .selectExpr("COMM", "round(income / people, 2) AS income", "round(count / people, 5) AS rate");
await report("Income and crime", rates.orderBy("COMM"));
await report("Their correlation", rates.agg(F.round(F.corr("income", "rate"), 4).alias("correlation")));

// Questions 1 and 3 again, with RDDs.
const sc = spark.sparkContext;

/** The first fields of a line of CSV. A field in quotes may hold commas. */
function fieldsOf(line: string, count: number): string[] {
  const fields: string[] = [];
  for (let start = 0; fields.length < count; ) {
    const quoted = line[start] === '"';
    const end = line.indexOf(quoted ? '",' : ",", start);
    fields.push(line.slice(quoted ? start + 1 : start, end));
    start = end + (quoted ? 2 : 1);
  }
  return fields;
}
const [DESCRIPTION, CODES, AGE] = [9, 10, 11];
const records = sc
  .textFile(`${data}/crimes-*.csv`)
  .filter((line) => !line.startsWith("DR_NO"))
  .map((line) => fieldsOf(line, AGE + 1));
await report(
  "Age groups with RDDs",
  records
    .filter((fields) => fields[DESCRIPTION].includes("AGGRAVATED ASSAULT") && Number(fields[AGE]) > 0)
    .map((fields): [string, number] => [ageGroup(Number(fields[AGE])), 1])
    .reduceByKey((a, b) => a + b)
    .sortBy(([group, count]) => [-count, group]),
);
const methods = sc.broadcast(
  new Map(
    await sc
      .textFile(`${data}/mo-codes.txt`)
      .map((line): [string, string] => [line.slice(0, line.indexOf(" ")), line.slice(line.indexOf(" ") + 1)])
      .collect(),
  ),
);
await report(
  "Methods with RDDs",
  records
    .flatMap((fields) => fields[CODES].split(" ").filter(Boolean))
    .map((code): [string, number] => [code, 1])
    .reduceByKey((a, b) => a + b)
    .map(([code, count]): [string, number, string] => [code, count, methods.value.get(code) ?? "Unknown"])
    .sortBy(([code, count]) => [-count, code]),
);
await spark.stop();
