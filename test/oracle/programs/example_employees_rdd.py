import json
import tempfile

from ._output import DATA, Output


def record(spark):
    out = Output()
    sc = spark.sparkContext

    def show(title, items):
        out.line(f"{title}: {json.dumps(items, separators=(',', ':'), ensure_ascii=False)}")

    def best(pairs):
        return pairs.sortBy(lambda pair: (-pair[1], pair[0])).take(3)

    def joined(values):
        people = [value for value in values if not isinstance(value, str)]
        return people if len(people) < len(values) else []

    fields = sc.textFile(f"{DATA}/employees/employees.csv").map(lambda line: line.split(","))
    employees = fields.map(lambda f: (f[1], int(f[2]), int(f[3])))
    dep_a = sc.parallelize([(1, "Dep A"), (2, "Dep B"), (3, "Dep C")]).filter(lambda pair: pair[1] == "Dep A")
    show("The five lowest salaries", employees.map(lambda e: (e[1], e[0])).sortByKey().take(5))
    by_department = employees.keyBy(lambda e: e[2])
    show("The best paid in Dep A", best(by_department.join(dep_a).map(lambda pair: pair[1][0][:2])))
    show("The same, joined by hand", best(by_department.union(dep_a).groupByKey().flatMapValues(joined).map(lambda pair: pair[1][:2])))
    show("Salaries by department", employees.map(lambda e: (e[2], e[1])).reduceByKey(lambda a, b: a + b).sortByKey().collect())

    words = sc.textFile(f"{DATA}/songs/lyrics.txt").flatMap(lambda line: line.split(" "))
    counts = words.map(lambda word: (word, 1)).reduceByKey(lambda a, b: a + b).sortBy(lambda pair: (-pair[1], pair[0]))
    with tempfile.TemporaryDirectory() as folder:
        counts.map(lambda pair: f"{pair[0]} {pair[1]}").coalesce(1).saveAsTextFile(f"{folder}/out")
        show("The commonest words, as they were saved", sc.textFile(f"{folder}/out").take(5))

    numbers = sc.range(1, 51, 1, 3).map(lambda n: (n,)).toDF(["n"])
    show("Partitions of a DataFrame made from an RDD", numbers.rdd.glom().map(len).collect())
    show("And by hash, there and back", numbers.repartition(4, "n").rdd.toDF().rdd.glom().map(len).collect())
    return out
