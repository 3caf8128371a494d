// Joins stock holdings to their updates, with DataFrames and in SQL.
import { functions as F, Session } from "millrace";

const data = `${import.meta.dirname}/data/holdings`;
const spark = Session.create({ appName: "holdings" });
const stocks = spark.read.csv(`${data}/stocks.csv`, { header: true, inferSchema: true });
const updates = spark.read.csv(`${data}/update.csv`, { header: true, inferSchema: true });
await stocks.printSchema();

const sameHolding = stocks
  .col("SYMBOL")
  .equalTo(updates.col("SYMBOL"))
  .and(stocks.col("OWNERID").equalTo(updates.col("OWNERID")));
await stocks.join(updates, sameHolding, "inner").show();
await stocks.join(updates, sameHolding, "left").show();
await stocks.join(updates, sameHolding, "right").show();

stocks.createOrReplaceTempView("l");
updates.createOrReplaceTempView("r");
await spark.sql("SELECT * FROM l, r WHERE l.SYMBOL == r.SYMBOL AND l.OWNERID == r.OWNERID").show();
await spark.sql("SELECT * FROM l LEFT JOIN r ON l.SYMBOL = r.SYMBOL AND l.OWNERID = r.OWNERID").show();
await spark
  .sql("SELECT r.SYMBOL, COMPANY, UPDATE FROM l RIGHT JOIN r ON l.SYMBOL = r.SYMBOL AND l.OWNERID = r.OWNERID")
  .show();

const changes = updates.select(F.col("SYMBOL").alias("U_SYMBOL"), F.col("OWNERID").alias("U_OWNERID"), "UPDATE");
const held = F.col("NUM_STOCKS");
await stocks
  .join(
    changes,
    F.col("SYMBOL")
      .equalTo(F.col("U_SYMBOL"))
      .and(F.col("OWNERID").equalTo(F.col("U_OWNERID"))),
    "left",
  )
  .withColumn("NUM_STOCKS", F.when(F.col("UPDATE").isNotNull(), held.plus(F.col("UPDATE"))).otherwise(held))
  .drop("U_SYMBOL", "U_OWNERID", "UPDATE")
  .orderBy("SYMBOL", "OWNERID")
  .show();

await spark.stop();
