import tempfile

from pyspark.sql import functions as F

from ._output import DATA, Output


def record(spark):
    out = Output()
    employees = spark.read.schema("id int, name string, salary float, dep_id int").csv(f"{DATA}/employees/employees.csv")
    departments = spark.read.schema("id int, name string").csv(f"{DATA}/employees/departments.csv")
    out.line("The five lowest salaries")
    out.show(employees.sort(employees["salary"], "id"), 5)

    employees.createOrReplaceTempView("employees")
    departments.createOrReplaceTempView("departments")
    out.line("The best paid in Dep A, through a view")
    spark.sql("SELECT id FROM departments WHERE name == 'Dep A'").createOrReplaceTempView("dep_a")
    out.show(spark.sql("SELECT employees.name, salary FROM employees JOIN dep_a ON dep_id == dep_a.id ORDER BY salary DESC, name LIMIT 3"))

    out.line("The same through one join")
    joined = employees.join(departments, employees["dep_id"] == departments["id"]).filter(departments["name"] == "Dep A")
    out.show(joined.select(employees["name"], "salary").orderBy(F.desc("salary"), "name").limit(3))

    out.line("Salaries by department")
    totals = employees.groupBy("dep_id").sum("salary")
    out.show(totals, ordered=False)
    with tempfile.TemporaryDirectory() as folder:
        totals.coalesce(1).write.mode("overwrite").format("csv").save(f"{folder}/out")
        out.line("As they were written")
        out.show(spark.read.csv(f"{folder}/out"), ordered=False)
    return out
