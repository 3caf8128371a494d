// Joins the tables that exams-save.ts left in the warehouse.
//   millrace run examples/exams-report.ts -- [WAREHOUSE_FOLDER]
import { Session } from "millrace";

const [warehouse = "output/warehouse"] = process.argv.slice(2);
const spark = Session.create({ appName: "exams", config: { "spark.sql.warehouse.dir": warehouse } });

await spark
  .sql(`
    SELECT s.name, c.course, g.grade
    FROM grades g JOIN students s USING (student_id) JOIN courses c USING (course_id)
    WHERE g.grade >= 5
    ORDER BY s.name, c.course`)
  .show();
await spark.stop();
