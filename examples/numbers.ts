// The numbers 1 to 50: columns, a UDF, plans, caching and partitions.
//   millrace run examples/numbers.ts
import { type DataFrame, functions as F, Session } from "millrace";

const spark = Session.create({ appName: "numbers" });
const numbers = spark
  .createDataFrame(
    Array.from({ length: 50 }, (_, index) => index + 1),
    "int",
  )
  .toDF("n");
await numbers.show();

const halves = numbers.filter(F.col("n").gt(44)).withColumn("half", F.col("n").divide(2));
await halves.printSchema();
await halves.drop("n").show();

const byRemainder = numbers.groupBy(F.col("n").mod(3).alias("remainder")).agg(F.sum("n"), F.avg("n"), F.max("n"));
await byRemainder.show();
await byRemainder.explain(true);

const isSquare = F.udf((n: number) => Number.isInteger(Math.sqrt(n)), "boolean");
const squares = numbers.filter(isSquare("n")).cache();
console.log(`There are ${await squares.count()} squares`);
// This reads the cached rows, and does not call isSquare again.
await squares.show();
await squares.explain();
squares.unpersist();

function partitions(frame: DataFrame): DataFrame {
  return frame
    .groupBy(F.spark_partition_id().alias("partition"))
    .agg(F.count("n"), F.min("n"), F.max("n"))
    .orderBy("partition");
}

console.log("Round robin");
await partitions(numbers.coalesce(1).repartition(5)).select("partition", "count(n)").show();
console.log("By hash");
await partitions(numbers.repartition(4, F.col("n"))).show();
console.log("By range");
await partitions(numbers.repartitionByRange(4, F.col("n"))).show();
await spark.stop();
