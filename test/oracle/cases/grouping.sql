CREATE TEMP VIEW t AS SELECT * FROM VALUES (1,10,'x'),(1,20,'y'),(2,NULL,'x'),(NULL,5,NULL) t(a,b,c)
CREATE TEMP VIEW u AS SELECT * FROM VALUES (1,10),(2,30),(NULL,NULL) t(x,y)
SELECT count(*) FROM t WHERE FALSE GROUP BY ROLLUP(a)
SELECT count(*) FROM t WHERE FALSE GROUP BY GROUPING SETS(())
SELECT grouping_id(c,a) FROM t GROUP BY CUBE(a,c)
SELECT grouping(b) FROM t GROUP BY CUBE(a,c)
SELECT grouping(a) FROM t GROUP BY a
SELECT a FROM t GROUP BY a ORDER BY grouping(a)
SELECT grouping__id FROM t GROUP BY a
SELECT a, max(b) b FROM t GROUP BY a ORDER BY max(b)
SELECT a, max(b) b FROM t GROUP BY a HAVING max(b) > 10 AND b > 10
SELECT a FROM t GROUP BY a HAVING b > 1
SELECT sum(sum(a)) FROM t
SELECT a+1 z, sum(z) FROM t GROUP BY a
SELECT a+1 z, z+1 w FROM t GROUP BY z, w
SELECT a+1 z, z+1 w FROM t GROUP BY 1, 2
SELECT a+1 z, z+1 w, count(*) FROM t GROUP BY ALL
SELECT map(2,a,1,a) FROM t GROUP BY 1
SELECT sum(rand()) FROM t
SELECT a FROM t GROUP BY a HAVING count(*)
SELECT * FROM t GROUP BY 1,2,3
SELECT a+1+b FROM t GROUP BY b+(1+a)
SELECT count(*) FROM t WHERE FALSE GROUP BY ALL
SELECT 1, count(*) FROM t WHERE FALSE GROUP BY ALL
SELECT a AS k, count(*) FROM t GROUP BY k + 1
SELECT a AS k, b AS k FROM t GROUP BY k
SELECT a FROM t GROUP BY CUBE(a,c) ORDER BY grouping(c), a
SELECT a, c FROM t GROUP BY CUBE(a,c) HAVING grouping(c)=1 ORDER BY grouping(a)
SELECT a, grouping__id, grouping(a), grouping_id() FROM t GROUP BY CUBE(a,c) HAVING grouping_id()=1 ORDER BY grouping__id
SELECT count(*) FROM t WHERE FALSE GROUP BY GROUPING SETS((),())
SELECT count(*) FROM t WHERE FALSE GROUP BY GROUPING SETS((a),())
SELECT count(*) FROM t WHERE FALSE GROUP BY a GROUPING SETS(())
SELECT count(*) FROM t GROUP BY rand()
SELECT 1 FROM t HAVING TRUE
SELECT a+1 AS a FROM t GROUP BY a+1 HAVING a > 2
SELECT count(t.*), count(DISTINCT *) FROM t
SELECT a FROM t GROUP BY a ORDER BY b
SELECT a FROM t GROUP BY 1L
SELECT a, c, sum(b), grouping(a), grouping_id() FROM t GROUP BY ROLLUP(a, c)
SELECT a, c, count(a), max(c) FROM t GROUP BY a, CUBE(c), ROLLUP(b)
SELECT a, c, count(*) FROM t GROUP BY GROUPING SETS ((a), (a), (a, c), ()) ORDER BY 1, 2, 3
SELECT coalesce(a, 0) k, concat(string(coalesce(a, 0)), '!'), coalesce(a, 0) IS NULL, array(coalesce(a, 0)) FROM t GROUP BY coalesce(a, 0) WITH ROLLUP
SELECT id, id + 1 n, n + 1, count(id) FROM range(2) GROUP BY ROLLUP(id)
SELECT a + b, count(*) FROM t GROUP BY GROUPING SETS ((a + b), (b + a))
SELECT a k, count(DISTINCT c) FROM t GROUP BY CUBE(k) HAVING k IS NULL
SELECT a, count(*) FROM t GROUP BY CUBE(1) ORDER BY grouping(a) DESC, a
SELECT 'k', count(*) FROM t GROUP BY ROLLUP('k')
SELECT grouping(a) FROM t
SELECT a FROM t WHERE grouping(a) = 0 GROUP BY CUBE(a)
SELECT sum(b) FROM t GROUP BY a HAVING a = 1
SELECT sum(b) a FROM t GROUP BY a HAVING a > 1
SELECT count(*) c FROM t GROUP BY a HAVING c > 1 AND max(c) = 'y'
SELECT a FROM t GROUP BY a ORDER BY sum(b) DESC NULLS first
SELECT a, count(*) n FROM t GROUP BY a HAVING n > 0 ORDER BY n + max(b) DESC, a
SELECT sum(b) s, s * 2 d, d + count(*) FROM t GROUP BY a HAVING d > 10
SELECT a % 2, round(avg(b), 1) FROM t GROUP BY a % 2, 1 + 0
SELECT round(1.25 * a, 1), 1 FROM t GROUP BY 1, 2
SELECT sum(100 / (b - 10)) FILTER (WHERE b <> 10) FROM t
SELECT count(DISTINCT a), count(DISTINCT a, c), count(DISTINCT b) FILTER (WHERE c = 'x') FROM t
SELECT k, count(*) FROM VALUES (-0.0d), (0.0d), (double('nan')), (double('nan')) v(k) GROUP BY k
SELECT count(*) FROM VALUES (array(map(1, 2, 3, 4))), (array(map(3, 4, 1, 2))), (NULL) v(m) GROUP BY m
SELECT s.f, count(*) FROM (SELECT named_struct('f', a, 'g', b) s FROM t) GROUP BY s.f
SELECT s.f FROM (SELECT named_struct('f', a, 'g', b) s FROM t) GROUP BY s
SELECT s FROM (SELECT named_struct('f', a, 'g', b) s FROM t) GROUP BY s.f
SELECT transform(array(1), e -> e + a), count(*) FROM t GROUP BY a
SELECT transform(array(a), e -> e + b) FROM t GROUP BY a
SELECT a > b, count(*) FROM t GROUP BY b < a
SELECT * FROM t GROUP BY ALL
SELECT a + 1, sum(b) + a FROM t GROUP BY ALL
