// Salaries by department, with DataFrames and with SQL.
//   millrace run examples/employees.ts -- [OUTPUT_FOLDER] [DATA_FOLDER]
import { functions as F, FloatType, IntegerType, Session, StringType, StructField, StructType } from "millrace";

const [output = "output/salaries", data = `${import.meta.dirname}/data/employees`] = process.argv.slice(2);
const spark = Session.create({ appName: "employees" });

const employeeSchema = new StructType([
  new StructField("id", new IntegerType()),
  new StructField("name", new StringType()),
  new StructField("salary", new FloatType()),
  new StructField("dep_id", new IntegerType()),
]);
const employees = spark.read
  .format("csv")
  .options({ header: false })
  .schema(employeeSchema)
  .load(`${data}/employees.csv`);
const departments = spark.read.schema("id int, name string").csv(`${data}/departments.csv`);

console.log("The five lowest salaries");
await employees.sort(employees.col("salary"), "id").show(5);

employees.createOrReplaceTempView("employees");
departments.createOrReplaceTempView("departments");

console.log("The best paid in Dep A, through a view");
spark.sql("SELECT id FROM departments WHERE name == 'Dep A'").createOrReplaceTempView("dep_a");
await spark
  .sql(
    "SELECT employees.name, salary FROM employees JOIN dep_a ON dep_id == dep_a.id ORDER BY salary DESC, name LIMIT 3",
  )
  .show();

console.log("The same through one join");
await employees
  .join(departments, employees.col("dep_id").equalTo(departments.col("id")))
  .filter(departments.col("name").equalTo("Dep A"))
  .select(employees.col("name"), "salary")
  .orderBy(F.desc("salary"), "name")
  .limit(3)
  .show();

console.log("Salaries by department");
const totals = employees.groupBy("dep_id").sum("salary");
await totals.show();

await totals.coalesce(1).write.mode("overwrite").format("csv").save(output);
console.log("As they were written");
await spark.read.csv(output).show();
await spark.stop();
