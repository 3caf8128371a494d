// Saves three CSV files as tables. exams-report.ts reads them in a later run.
//   millrace run examples/exams-save.ts -- [WAREHOUSE_FOLDER]
import { Session } from "millrace";

const data = `${import.meta.dirname}/data/exams`;
const [warehouse = "output/warehouse"] = process.argv.slice(2);
const spark = Session.create({ appName: "exams", config: { "spark.sql.warehouse.dir": warehouse } });

const students = spark.read.csv(`${data}/students.csv`, { header: true, inferSchema: true });
const courses = spark.read.csv(`${data}/courses.csv`, { header: true, inferSchema: true });
const grades = spark.read.csv(`${data}/grades.csv`, { schema: "student_id INT, course_id INT, grade DOUBLE" });

await students.write.mode("overwrite").saveAsTable("students");
await courses.write.mode("overwrite").format("csv").saveAsTable("courses");
await grades.write.mode("overwrite").saveAsTable("grades");
await spark.table("grades").printSchema();
await spark.stop();
