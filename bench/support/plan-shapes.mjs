const upTo = (size) => Array.from({ length: size }, (_, index) => index + 1);

/** Plans that grow in one direction each, over the rows 0, 1 and 2. */
export const PLAN_SHAPES = {
  "independent withColumn": (spark, F, size) =>
    upTo(size).reduce((frame, n) => frame.withColumn(`c${n}`, F.col("id").plus(n)), spark.range(3)),
  "chained withColumn": (spark, F, size) =>
    upTo(size).reduce((frame, n) => frame.withColumn(`c${n}`, F.col(`c${n - 1}`).plus(1)), spark.range(3).toDF("c0")),
  "replacing withColumn": (spark, F, size) =>
    upTo(size).reduce((frame) => frame.withColumn("id", F.col("id").plus(1)), spark.range(3)),
  "replacing withColumn, then a filter": (spark, F, size) =>
    PLAN_SHAPES["replacing withColumn"](spark, F, size).filter(F.col("id").gt(size)),
  "withColumn and filter in turn": (spark, F, size) =>
    upTo(size).reduce(
      (frame, n) => frame.withColumn("id", F.col("id").plus(1)).filter(F.col("id").gt(n)),
      spark.range(3),
    ),
  filters: (spark, F, size) =>
    upTo(size).reduce((frame, n) => frame.filter(F.col("id").notEqual(2 * n)), spark.range(3)),
  columns: (spark, F, size) =>
    spark
      .range(3)
      .select(...upTo(size).map((n) => F.col("id").plus(n).alias(`c${n}`)))
      .select(...upTo(size).map((n) => `c${n}`)),
  aggregates: (spark, F, size) => spark.range(3).agg(...upTo(size).map((n) => F.max(F.col("id").plus(n)))),
  unions: (spark, _, size) =>
    upTo(size)
      .map((n) => spark.range(n, n + 1))
      .reduce((all, frame) => all.union(frame)),
  ORs: (spark, F, size) =>
    spark.range(3).filter(
      upTo(size)
        .map((n) => F.col("id").equalTo(n))
        .reduce((any, test) => any.or(test)),
    ),
  additions: (spark, _, size) => spark.sql(`SELECT ${upTo(size).fill("id").join(" + ")} AS total FROM range(3)`),
  "common tables": (spark, _, size) => {
    const tables = upTo(size).map((n) => `t${n} AS (SELECT id + 1 AS id FROM t${n - 1})`);
    return spark.sql(`WITH t0 AS (SELECT id FROM range(3)), ${tables.join(", ")} SELECT id FROM t${size}`);
  },
};
