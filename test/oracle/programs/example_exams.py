"""exams-save.ts, then exams-report.ts."""
import tempfile

from ._output import DATA, Output

REPORT = """
    SELECT s.name, c.course, g.grade
    FROM grades g JOIN students s USING (student_id) JOIN courses c USING (course_id)
    WHERE g.grade >= 5
    ORDER BY s.name, c.course"""


def record(spark):
    out = Output()
    with tempfile.TemporaryDirectory() as folder:
        spark.sql(f"CREATE DATABASE exams_example LOCATION '{folder}/exams'")
        try:
            spark.sql("USE exams_example")
            spark.read.csv(f"{DATA}/exams/students.csv", header=True, inferSchema=True).write.saveAsTable("students")
            spark.read.csv(f"{DATA}/exams/courses.csv", header=True, inferSchema=True).write.format("csv").saveAsTable("courses")
            spark.read.csv(f"{DATA}/exams/grades.csv", schema="student_id INT, course_id INT, grade DOUBLE").write.saveAsTable("grades")
            out.schema(spark.table("grades"))
            out.show(spark.sql(REPORT))
        finally:
            spark.sql("DROP DATABASE exams_example CASCADE")
    return out
