// Salaries by department and a word count, with RDDs.
//   millrace run examples/employees-rdd.ts -- [OUTPUT_FOLDER]
import { Session } from "millrace";

const data = `${import.meta.dirname}/data`;
const [output = "output/word-counts"] = process.argv.slice(2);
const spark = Session.create({ appName: "employees-rdd" });
const sc = spark.sparkContext;

function print(title: string, items: readonly unknown[]): void {
  console.log(`${title}: ${JSON.stringify(items)}`);
}

const employees = sc
  .textFile(`${data}/employees/employees.csv`)
  .map((line) => line.split(","))
  .map(([, name, salary, department]) => ({ name, salary: Number(salary), department: Number(department) }));
const departments = sc.parallelize([
  [1, "Dep A"],
  [2, "Dep B"],
  [3, "Dep C"],
]);

const lowest = employees.map(({ name, salary }) => [salary, name]).sortByKey();
print("The five lowest salaries", await lowest.take(5));

const depA = departments.filter(([, name]) => name === "Dep A");
const byDepartment = employees.keyBy(({ department }) => department);
const joined = byDepartment.join(depA).map(([, [{ name, salary }]]) => [name, salary]);
print("The best paid in Dep A", await joined.sortBy(([name, salary]) => [-salary, name]).take(3));

const byHand = byDepartment
  .union(depA)
  .groupByKey()
  .flatMapValues((values) => {
    const people = values.filter((value) => typeof value !== "string");
    return people.length < values.length ? people : [];
  })
  .map(([, { name, salary }]) => [name, salary]);
print("The same, joined by hand", await byHand.sortBy(([name, salary]) => [-salary, name]).take(3));

const totals = employees.map(({ department, salary }) => [department, salary]).reduceByKey((a, b) => a + b);
print("Salaries by department", await totals.sortByKey().collect());

const counts = sc
  .textFile(`${data}/songs/lyrics.txt`)
  .flatMap((line) => line.split(" "))
  .map((word) => [word, 1])
  .reduceByKey((a, b) => a + b)
  .sortBy(([word, count]) => [-count, word]);
await counts
  .map(([word, count]) => `${word} ${count}`)
  .coalesce(1)
  .saveAsTextFile(output);
print("The commonest words, as they were saved", await sc.textFile(output).take(5));

const numbers = sc.range(1, 51, 1, 3).toDF(["n"]);
print(
  "Partitions of a DataFrame made from an RDD",
  await numbers.rdd
    .glom()
    .map(({ length }) => length)
    .collect(),
);
const again = numbers.repartition(4, "n").rdd.toDF();
print(
  "And by hash, there and back",
  await again.rdd
    .glom()
    .map(({ length }) => length)
    .collect(),
);
await spark.stop();
