CREATE TEMPORARY VIEW t AS SELECT * FROM VALUES (1, 2, 'x'), (3, 4, 'y') v(a, b, s)
CREATE TEMPORARY VIEW stream AS SELECT 1 AS `from`, 2 AS `select`, 3 AS `case`, 4 AS `not`, 5 AS `all`, 6 AS `distinct`, 7 AS `table`, 8 AS `null`
SELECT s.from, s.select, s.case, s.not, s.all, s.distinct, s.table, s.null FROM stream s
SELECT table, case, all FROM stream
SELECT count(all), count(ALL all), count(DISTINCT distinct) FROM stream
SELECT stream.table FROM stream WHERE table = 7
SELECT (table) + (case) FROM stream
SELECT a AS from FROM t
SELECT a window, b offset FROM t
SELECT a FROM t window
SELECT t.a FROM t, LATERAL (SELECT b) lateral_b
SELECT * FROM LATERAL (SELECT 1)
SELECT * FROM t JOIN t u JOIN t v ON u.a = v.a ON t.a = u.a
SELECT * FROM (t JOIN t u USING (a, b, s))
SELECT * FROM ((t)) AS u(x, y, z)
SELECT * FROM (((SELECT 1 a))) u
SELECT * FROM ((SELECT 1 a) UNION ALL (SELECT 2)) u
SELECT * FROM ((SELECT 1 a UNION SELECT 2) ORDER BY a LIMIT 1)
SELECT * FROM (VALUES (1), (2)) AS u(x)
SELECT * FROM (VALUES 1, 2 AS u(x))
SELECT * FROM (TABLE t)
SELECT * FROM (FROM t SELECT a)
SELECT * FROM (WITH c AS (SELECT 1 n) TABLE c)
SELECT * FROM VALUES -1, +2, (3) + 4
SELECT * FROM VALUES ((1, 2)), ((3, 4))
SELECT * FROM VALUES ((1, 2), 3) AS u(r, n)
SELECT * FROM VALUES struct(1, 2), (3 AS x, 4)
SELECT * FROM VALUES named_struct('p', 1)
VALUES (2), (1) ORDER BY col1
(VALUES 1) UNION ALL TABLE stream
((SELECT 1))
FROM t
FROM t WHERE a > 1
FROM t SELECT a ORDER BY a DESC
WITH c (n) (SELECT 1) SELECT * FROM c
WITH c AS (SELECT 1 n) (SELECT * FROM c) UNION ALL (WITH c AS (SELECT 2) SELECT * FROM c)
SELECT * EXCEPT (b, s) FROM t
SELECT t.* EXCEPT (a), 1 FROM t
SELECT * FROM t EXCEPT (SELECT * FROM t WHERE a = 1)
SELECT * FROM t EXCEPT (TABLE t)
SELECT count(* EXCEPT (s)), count(DISTINCT *) FROM t
SELECT explode(map(1, 2)) (k, v)
SELECT explode(map(1, 2)) AS (k, v)
SELECT e FROM t LATERAL VIEW explode(array(a)) u e
SELECT col FROM t LATERAL VIEW OUTER explode(array()) u WHERE a = 1
SELECT e LATERAL VIEW explode(array(1)) AS e
SELECT k, v FROM t LATERAL VIEW explode(map(a, b)) u AS k, v
SELECT a IN (VALUES 1, 5) AS i FROM t
SELECT a IN ((SELECT 1 UNION SELECT 1)) AS i FROM t
SELECT a FROM t WHERE NOT EXISTS (FROM t u SELECT 1 WHERE u.a > t.a) AND NOT (a) IN (0)
SELECT a FROM t WHERE EXISTS (SELECT 1) = true
SELECT a FROM t WHERE a = ANY (SELECT 1)
SELECT a FROM t WHERE a IN ()
SELECT CASE (a) WHEN 1 THEN 'one' END, CASE -a WHEN -1 THEN 1 ELSE 0 END, CASE 'x' WHEN s THEN 1 END FROM t
SELECT CASE WHEN a = 1 THEN CASE WHEN b = 2 THEN 1 END END end FROM t
SELECT 7 div 2 div, 1 between
SELECT like('a', 'a'), not(true), div(7, 2), `+`(1, 2), `abs`(-1), isnull(1)
SELECT and(true, false), or(true, false), in(1, 2, 1)
SELECT a.b FROM (SELECT named_struct('b', 1) a)
SELECT named_struct('b', 1).b, array(1, 2)[1], array(array(1))[0][0], (array(5))[0]
SELECT 1.e, 2.d, 3e, 4d d
SELECT 1--1
SELECT 1- -1, 1-1, 1+-1, 2*-1, -1 * -a FROM t
SELECT a<-1, a<=-1, a<>-1, a<=>-1 FROM t
SELECT 'a'||1+2
SELECT 1 < 2 = true, 1 = 1 = 1 = 1
SELECT INTERVAL 1 DAY + 1
SELECT INTERVAL '1' DAY day
SELECT INTERVAL '1 day' interval, INTERVAL +1 HOUR -30 MINUTES
SELECT INTERVAL '1' YEAR - INTERVAL '1' MONTH, INTERVAL 1 DAY * 2
SELECT INTERVAL '1'
SELECT date '2024-01-01' date, timestamp_ntz '2024-01-01' timestamp
SELECT sum(a) filter, sum(a) over, 1 FROM t
SELECT sum(a) FILTER (WHERE a > 1) OVER (), first(a) IGNORE NULLS OVER (ORDER BY a) FROM t
SELECT sum(a) OVER (ORDER BY a ROWS BETWEEN 1 + 1 PRECEDING AND -1 FOLLOWING) AS x FROM t
SELECT sum(a) OVER (CLUSTER BY s) AS x, sum(a) OVER (DISTRIBUTE BY s SORT BY a) AS y FROM t
SELECT sum(a) OVER (w ORDER BY a) FROM t WINDOW w AS (PARTITION BY s)
SELECT a FROM t GROUP BY (a)
SELECT count(*) FROM t GROUP BY (a, b)
SELECT a, b FROM t GROUP BY GROUPING SETS (a, (b), GROUPING SETS ((a, b)))
SELECT a, b FROM t GROUP BY ROLLUP (1, 2)
SELECT a FROM t GROUP BY ROLLUP ((a) + 0, a)
SELECT a, b, grouping_id() FROM t GROUP BY a GROUPING SETS ((a), (b))
SELECT count(*) FROM t GROUP BY GROUPING SETS (())
SELECT a FROM t ORDER BY a NULLS LAST, b DESC NULLS FIRST LIMIT (1)
SELECT a FROM t ORDER BY a OFFSET 1 LIMIT 1
SELECT a FROM t ORDER BY a SORT BY a
SELECT a FROM t CLUSTER BY a
SELECT /*+ COALESCE(1), REPARTITION(2) BROADCAST(t) */ /*+ unknown */ DISTINCT a FROM t
SELECT /*+ */ a FROM t
SELECT substring(s, 1 FOR 1), substring(s FROM 1, 1), trim(LEADING FROM s), position('x', s) FROM t
SELECT extract(year, date '2024-01-01') AS y
SELECT cast(1 AS `int`)
SELECT a::long::string FROM t
SELECT CAST(1 AS timestamp without time zone) IS NULL
SELECT transform(array(1), (x) -> x + 1)
SELECT transform(array(1), `x y` -> `x y`) AS q
SELECT 1;
SELECT $1
SELECT `` FROM (SELECT 1 AS ``)
