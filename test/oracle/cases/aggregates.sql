CREATE TEMPORARY VIEW facts AS SELECT * FROM VALUES (1, 'a', 4, 1.25, 2.5D, 'x'), (2, 'a', NULL, -7.01, 1D, NULL), (3, 'a', 4, 0.10, 8D, 'y'), (4, 'a', 9, NULL, -3D, 'x'), (5, 'b', NULL, NULL, NULL, NULL), (6, 'c', -2, 3.00, 0.1D, ''), (7, 'd', 1, 0.01, double('NaN'), 'é'), (8, 'd', 2, 0.02, double('Infinity'), 'z') t(id, g, n, m, d, s)
-- Counts, sums and extremes
SELECT g, count(*), count(n), count(n, m), count(DISTINCT n), count(DISTINCT n, s), count(NULL), count_if(n > 1), regr_count(n, d) FROM facts GROUP BY g
SELECT g, sum(n), sum(m), sum(d), avg(n), avg(m), mean(d), sum(DISTINCT n), avg(DISTINCT n), try_sum(m), try_avg(n), regr_avgx(n, m), regr_avgy(n, m) FROM facts GROUP BY g
SELECT count(*), sum(n), avg(m), min(s), first(n), collect_list(n), collect_set(n), stddev(d), median(n), mode(n), listagg(s), bool_and(n > 0), bit_or(n), max_by(n, d, 2) FROM facts WHERE id < 0
SELECT avg(TIMESTAMP '2020-01-01 00:00:01.5'), sum(NULL), avg('1'), sum(1F), max(NULL), sum(INTERVAL 1 DAY), avg(INTERVAL 1 MONTH)
SELECT avg(y), avg(t), sum(y), avg(x) FROM VALUES (INTERVAL -1 MONTH, INTERVAL 1 SECOND, -0.1), (INTERVAL -2 MONTH, INTERVAL 2 DAYS, -0.1), (NULL, NULL, 0.0) t(y, t, x)
SELECT sum(x), avg(x) FROM VALUES (99999999999999999999999999999999.99), (9999999999999999999999999999999), (3) t(x)
SELECT try_sum(x), try_avg(x), try_sum(y), try_avg(y), try_sum(z), try_avg(z) FROM VALUES (9223372036854775807, 99999999999999999999999999999999999999, INTERVAL '2147483647' MONTH), (1, 99999999999999999999999999999999999999, INTERVAL '1' MONTH) t(x, y, z)
SELECT g, avg(CAST(x AS DECIMAL(20, 0))), avg(CAST(x / 100 AS DECIMAL(20, 2))), avg(CAST(x / 1e8BD AS DECIMAL(38, 8))), avg(CAST(x / 1e12BD AS DECIMAL(30, 12))) FROM VALUES (1, 99999999999998), (1, 1), (2, -99999999999999), (2, -1), (2, 0), (3, -2), (3, 0), (3, 0), (4, 9999999998), (4, 1), (5, 1) t(g, x) GROUP BY g
SELECT sum(x) FROM VALUES (9223372036854775807), (1) t(x)
SELECT sum(x) FROM VALUES (99999999999999999999999999999999999999), (1) t(x)
SELECT sum(x) FROM VALUES (99999999999999999999999999999999999999), (99999999999999999999999999999999999999) t(x)
SELECT avg(x) FROM VALUES (99999999999999999999999999999999999999) t(x)
SELECT sum(x) FROM VALUES (INTERVAL '2147483647' MONTH), (INTERVAL '1' MONTH) t(x)
SELECT sum(true)
SELECT g, min(d), max(d), min(s), max(array(n, m)), min(struct(n, id)), max_by(s, m), min_by(n, d), max_by(n, id, 3), min_by(id, array(n, id)) FROM facts GROUP BY g
SELECT max(map(1, 1))
SELECT max_by(1, 1, 0)
SELECT g, bit_and(n), bit_or(n), bit_xor(n), bit_xor(DISTINCT n), every(n > 1), any(n > 4), some(n IS NULL), bool_and(NULL) FROM facts GROUP BY g
SELECT substring(hex(bitmap_construct_agg(id)), 1, 6), substring(hex(bitmap_or_agg(unhex(id))), 1, 4), substring(hex(bitmap_and_agg(x'0F')), 1, 4) FROM facts
SELECT g, approx_count_distinct(n), approx_count_distinct(s), approx_count_distinct(struct(m, d), 0.1) FROM facts GROUP BY g
SELECT size, approx_count_distinct(id), approx_count_distinct(string(id), 0.3), approx_count_distinct(id / 2, 0.1D), approx_count_distinct(id, 0.02) FROM range(12000) JOIN VALUES (50), (400), (1500), (2200), (12000) t(size) ON id < size GROUP BY size
SELECT approx_count_distinct(n) FROM facts WHERE id < 0
SELECT approx_count_distinct(1, 0.5)
-- Statistics
SELECT g, stddev(d), stddev_pop(n), variance(n), var_pop(d), skewness(d), kurtosis(n) FROM facts GROUP BY g
SELECT g, corr(n, d), covar_pop(n, d), covar_samp(n, m), regr_sxx(n, d), regr_syy(n, d), regr_sxy(n, d), regr_slope(d, n), regr_intercept(d, n), regr_r2(d, n) FROM facts GROUP BY g
SELECT corr(0.1, id), regr_r2(0.1, id), regr_r2(id, 0.1), regr_slope(id, 0.1), skewness(0.1), stddev(0.1), round(kurtosis(1e9 + id * id), 5) FROM facts
-- Percentiles and modes
SELECT g, median(n), percentile(m, 0.3), percentile(n, array(0, 0.75, 1), id), percentile_approx(n, 0.5), approx_percentile(n, array(0.1, 0.9), 1000) FROM facts GROUP BY g
SELECT g, percentile_cont(0.25) WITHIN GROUP (ORDER BY m DESC), percentile_disc(0.5) WITHIN GROUP (ORDER BY d), percentile_disc(0.5) WITHIN GROUP (ORDER BY n DESC) FROM facts GROUP BY g
SELECT percentile_disc(0.07) WITHIN GROUP (ORDER BY id), percentile_disc(0.08) WITHIN GROUP (ORDER BY id), percentile_approx(id, array(0.07, 0.55, 0.5)) FROM range(100)
SELECT median(y), percentile(t, array(0.3)), percentile_approx(y, 0.5), percentile_approx(day, 1), percentile(1, array()) FROM VALUES (INTERVAL 1 MONTH, INTERVAL 1 SECOND, DATE '2020-01-01'), (INTERVAL 4 MONTH, INTERVAL 2 SECOND, DATE '2021-01-01') t(y, t, day)
SELECT percentile(n, 1.5) FROM facts
SELECT percentile(n, d) FROM facts
SELECT percentile(id, 0.5, n) FROM facts
SELECT g, mode(s, true), mode() WITHIN GROUP (ORDER BY d), mode() WITHIN GROUP (ORDER BY m DESC) FROM facts GROUP BY g
SELECT mode(n), mode(array(s)) FROM facts WHERE id <> 2
-- Picking and collecting
SELECT g, first(n), last(m), last(m, true), first_value(s) IGNORE NULLS, any_value(n), collect_list(n), array_agg(s), sort_array(collect_set(n)), sort_array(collect_union(array(n, id))) FROM facts GROUP BY g
SELECT g, collect_list(n) RESPECT NULLS, sort_array(collect_set(n) RESPECT NULLS) FROM facts GROUP BY g
SELECT g, listagg(s), string_agg(n, ', '), listagg(s, '-') WITHIN GROUP (ORDER BY d DESC), listagg(DISTINCT n, '+') WITHIN GROUP (ORDER BY n DESC), listagg(binary(s), x'00') FROM facts GROUP BY g
SELECT collect_set(map(1, 1))
SELECT listagg(s, s) FROM facts
SELECT listagg(DISTINCT s) WITHIN GROUP (ORDER BY id) FROM facts
-- Clauses around a call
SELECT g, sum(n) FILTER (WHERE id > 1), count(DISTINCT s) FILTER (WHERE d > 2), collect_list(id) FILTER (WHERE n = 4), avg(m) FILTER (WHERE false) FROM facts GROUP BY g
SELECT count(DISTINCT *), count(*) FROM facts
SELECT count(facts.*) FROM facts
SELECT abs(DISTINCT 1)
SELECT abs(1) FILTER (WHERE true)
SELECT sum(1) IGNORE NULLS
SELECT sum(1) WITHIN GROUP (ORDER BY 1)
SELECT sum(1) FILTER (WHERE 1)
SELECT sum(1) FILTER (WHERE rand() > 1)
SELECT sum(1) FILTER (WHERE count(*) > 1)
SELECT percentile_cont(0.5)
SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY 1, 2)
SELECT percentile_disc(DISTINCT 0.5) WITHIN GROUP (ORDER BY 1)
SELECT mode()
SELECT mode(1, 'true')
SELECT mode(1, NULL)
SELECT mode(DISTINCT 1, true)
SELECT mode(1) WITHIN GROUP (ORDER BY 1)
-- Window functions
SELECT id, row_number() OVER (ORDER BY id), rank() OVER w, dense_rank() OVER w, percent_rank() OVER w, cume_dist() OVER w, ntile(3) OVER (ORDER BY id) FROM facts WINDOW w AS (ORDER BY n)
SELECT id, lag(n) OVER w, lead(n, 2, id) OVER w, lag(n, -1) IGNORE NULLS OVER w, nth_value(n, 2) OVER w, nth_value(n, 2) IGNORE NULLS OVER w, counter_diff(abs(n)) OVER w FROM facts WINDOW w AS (ORDER BY id)
SELECT id, first(n, true) OVER w, last(s) OVER w, sum(m) OVER w, avg(m) OVER w, collect_list(n) OVER w, stddev(n) OVER w, max_by(id, m) OVER w, last(id) FILTER (WHERE n = 4) OVER w FROM facts WINDOW w AS (ORDER BY id ROWS BETWEEN 2 PRECEDING AND 1 PRECEDING)
SELECT id, counter_diff(c, start) OVER (ORDER BY id) FROM VALUES (1, 1.5, TIMESTAMP '2024-01-01'), (2, NULL, TIMESTAMP '2024-01-03'), (3, 2.5, TIMESTAMP '2024-01-01'), (4, 4, TIMESTAMP '2024-01-02'), (5, 6, NULL), (6, 9, TIMESTAMP '2024-01-05') t(id, c, start)
SELECT counter_diff(n) OVER (ORDER BY id) FROM facts
SELECT ntile(0) OVER (ORDER BY id) FROM facts
SELECT lag(n, id) OVER (ORDER BY id) FROM facts
SET spark.sql.ansi.enabled = false
SELECT sum(x), sum(y), avg(y) FROM VALUES (9223372036854775807, 99999999999999999999999999999999999999), (2, 99999999999999999999999999999999999999) t(x, y)
SELECT sum(s), avg(s), stddev(s), median(s) FROM VALUES ('1'), ('x'), ('2.5') t(s)
