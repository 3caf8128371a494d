// Songs and their lyrics, with typed rows and JavaScript functions.
//   millrace run examples/songs.ts
import { functions as F, Session } from "millrace";

const data = `${import.meta.dirname}/data/songs`;
const spark = Session.create({ appName: "songs" });

await spark.read.csv(`${data}/songs.csv`).printSchema();
await spark.read.csv(`${data}/songs.csv`, { header: true, inferSchema: true }).printSchema();

// The compiler reads this schema too: it knows each column's name and type from here on.
const songs = spark.read
  .schema("title STRING, album STRING, popularity INT, seconds DOUBLE, released STRING")
  .csv(`${data}/songs.csv`, { header: true });

const best = await songs.reduce((a, b) => ((b.popularity ?? 0) > (a.popularity ?? 0) ? b : a));
console.log(`The most popular song is ${best.title}`);
await songs.orderBy(F.desc("popularity")).limit(1).show();
await songs.join(songs.agg(F.max("popularity").alias("popularity")), "popularity").show();

console.log("Albums");
await songs
  .groupBy("album")
  .agg(F.avg("seconds"), F.count("*"), F.round(F.stddev("popularity"), 3).alias("spread"))
  .show();

console.log("Songs by year");
const releases = songs.map(
  ({ title, album, released }) => {
    const [day, month, year] = (released ?? "").split("/");
    return { title, release: { album, year: Number(year), date: `${year}-${month}-${day}` } };
  },
  { title: "string", release: { album: "string", year: "int", date: "date" } },
);
await releases.printSchema();
await releases
  .groupBy("release.year")
  .agg(F.count("title").alias("songs"), F.min("release.date").alias("first"))
  .orderBy("year")
  .show();

console.log("The commonest words");
const articles = new Set(["a", "an", "the"]);
await spark.read
  .text(`${data}/lyrics.txt`)
  .flatMap(({ value }) => String(value).toLowerCase().replace(/\p{P}/gu, "").split(" "), "string")
  .filter(({ value }) => value && !articles.has(value))
  .groupBy("value")
  .count()
  .orderBy(F.desc("count"), "value")
  .show(5);
await spark.stop();
