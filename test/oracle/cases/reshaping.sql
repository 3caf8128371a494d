CREATE TEMP VIEW t AS SELECT * FROM VALUES (1,10,'x'),(1,20,'y'),(2,NULL,'x'),(NULL,5,NULL) t(a,b,c)
CREATE TEMP VIEW u AS SELECT * FROM VALUES (1,10),(2,30),(NULL,NULL) t(x,y)
SELECT * FROM (SELECT a,c,b FROM t) PIVOT (count(b) FOR c IN ('x','y',NULL))
SELECT * FROM (SELECT a,c,b FROM t) PIVOT (count(b), max(string(b)) m FOR c IN ('x' AS p,'y'))
SELECT * FROM (SELECT a,c,b FROM t) PIVOT (count(b) z FOR (c,a) IN (('x',1),('y',1) q))
SELECT * FROM t PIVOT (b FOR c IN ('x'))
SELECT * FROM t PIVOT (sum(b)+a FOR c IN ('x'))
SELECT * FROM t PIVOT (sum(b) FOR c IN (a))
SELECT * FROM t PIVOT (sum(b) FOR a IN (array(1)))
SELECT * FROM t PIVOT (sum(b) FOR a IN ('1', 2.5))
SELECT * FROM t UNPIVOT (v FOR k IN (a, c))
SELECT * FROM t UNPIVOT ((v,w) FOR k IN ((a, b), (b,a) AS z))
SELECT explode(array(a)) z, z+1 FROM t
SELECT explode(array(a)) + 1 FROM t
SELECT a FROM t WHERE explode(array(TRUE))
SELECT explode(array(1,2)), explode(array(3,4))
SELECT explode(explode(array(array(1))))
SELECT * FROM t LATERAL VIEW abs(a) v AS z
SELECT * FROM t LATERAL VIEW explode(array(a)) v AS z, w
SELECT * FROM abs(1)
SELECT * FROM range(1,5,0)
SELECT * FROM range('3')
SELECT * FROM range(1.7)
SELECT * FROM range()
SELECT * FROM t WHERE EXISTS (SELECT explode(array(a,x)) FROM u)
SELECT explode(array((SELECT max(y) FROM u WHERE x=a))) FROM t
SELECT * FROM t PIVOT (sum(b) FOR c IN ('x')) PIVOT (sum(x) FOR a IN (1))
SELECT * FROM t PIVOT (sum(sum(b)) FOR c IN ('x'))
SELECT * FROM t PIVOT (1 FOR c IN ('x'))
SELECT * FROM t, explode(array(a))
SELECT a, e FROM t LATERAL VIEW OUTER explode(if(a = 1, array(b, b + 1), array())) v AS e
SELECT v.*, w.* FROM t LATERAL VIEW posexplode(array(a, b)) v LATERAL VIEW explode(map(pos, col)) w AS k, z WHERE a = 2
SELECT count(*) FROM t LATERAL VIEW explode(array(1, 2, 3)) v
SELECT * FROM t LEFT JOIN LATERAL explode(array(a, b)) v(e) ON e > 5
SELECT * FROM range(5, 0, -2), inline(array(struct(1, 'p'))) v(n, s)
SELECT * FROM stack(2, 1, 2, 3)
SELECT * FROM explode(collection => array(1))
SELECT * FROM t UNPIVOT INCLUDE NULLS (v FOR k IN (a AS first, b))
SELECT p.k FROM t UNPIVOT (v FOR k IN (a, b)) p WHERE v > 5
SELECT * FROM t PIVOT (sum(b) s, count(*) n FOR c IN ('x', 'y' why))
SELECT * FROM (SELECT b, date'2020-01-01' + a d FROM t) PIVOT (max(b) FOR d IN (date'2020-01-02', '2020-01-03'))
