SELECT id, rand(3), random(-1L), rand(NULL), randn(3), randstr(5, 3), uniform(-5, 5, 3), uniform(0.0, 1.00, 1 + 2), monotonically_increasing_id() FROM range(0, 5, 1, 1)
SELECT id, r, n FROM (SELECT id, rand(7) AS r, randn(7) AS n FROM range(0, 5000, 1, 1)) WHERE id IN (2047, 2048, 4999)
SELECT count(*), sum(id) FROM range(0, 5000, 1, 1) WHERE rand(11) < 0.25
SELECT id FROM range(0, 6, 1, 1) ORDER BY rand(5)
SELECT transform(array(1, 2, 3), x -> rand(2)) AS draws FROM range(0, 2, 1, 1)
SELECT uniform(1Y, 9Y, 1), uniform(1, 10L, 1), uniform(1.5, 2F, 1), uniform(1.55, 20.5, 1), uniform(1, NULL, 1), randstr(0, 1)
SELECT count(DISTINCT a), count_if(a = b), min(a) >= 0, max(a) < 1, abs(avg(a) - 0.5) < 0.05, abs(corr(a, b)) < 0.1 FROM (SELECT rand() AS a, rand() AS b FROM range(5000))
SELECT abs(avg(n)) < 0.1, abs(stddev(n) - 1) < 0.1, count(DISTINCT s), bool_and(s RLIKE '^[0-9a-zA-Z]{9}$') FROM (SELECT randn() AS n, randstr(9) AS s FROM range(5000))
SELECT count(DISTINCT u), bool_and(u RLIKE '^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$') AS valid FROM (SELECT uuid() AS u FROM range(500))
SELECT size(array_distinct(transform(sequence(1, 50), x -> rand()))) AS drawn, size(shuffle(array(1, 2, 3))) AS shuffled
SELECT count_if(r BETWEEN 0 AND 1 AND r = r), sum(floor(rand())) FROM (SELECT rand() AS r FROM range(100))
SELECT rand(1.5)
SELECT randstr(-1)
