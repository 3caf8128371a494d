CREATE TEMPORARY VIEW spans AS SELECT d, CAST(d AS TIMESTAMP) + INTERVAL 90 MINUTES t, n, make_ym_interval(0, n) y, make_dt_interval(0, n, 1, 0.5) s, make_interval(0, n, 0, n, 0, n) c FROM VALUES (DATE '2024-01-31', 1), (DATE '1582-10-15', -25), (DATE '-0004-02-29', 12), (NULL, 0), (DATE '2024-11-02', NULL) v(d, n)
SELECT d + n, n + d, d - n, d - DATE '2000-01-01', d + y, d - y, d + s, d + INTERVAL 2 DAYS, d - INTERVAL 2 DAYS FROM spans
SELECT t + y, t - s, c + t, t - c, t - d, t - '2000-01-01', '2000-01-01' + s, t + NULL, d - NULL FROM spans
SELECT y + y, s - INTERVAL 1 DAY, c + c, -y, -c, +s, abs(s), sign(y), s div INTERVAL 7 MINUTES FROM spans
SELECT y * 1.5, y / 2, y / -2, y * 0.3D, s * 3, s / 7, s / 0.7, '2' * s, c * 1.5, c / 4 FROM spans
SELECT d + 2147483647 a, add_months(d, n) b, last_day(d) c, next_day(d, 'fr') e, datediff(d, t) f FROM spans
SELECT d + c FROM spans
SELECT d + 1L FROM spans
SELECT d + '1' FROM spans
SELECT t + t FROM spans
SELECT y + s FROM spans
SELECT s / s FROM spans
SELECT y / 0 FROM spans
SELECT INTERVAL 2147483647 MONTHS + y FROM spans
SELECT add_months(d, 2147483647) FROM spans
SELECT next_day(d, 'someday') FROM spans
SELECT try_add(INTERVAL 2147483647 MONTHS, y) a, try_divide(s, n) b, try_add(t, INTERVAL 106751991 DAYS) c FROM spans
SET spark.sql.ansi.enabled = false
SELECT d + c, next_day(d, 'someday'), c / 0, date_add(d, '2') FROM spans
SELECT t - '2000-01-01' FROM spans
SELECT date_add(d, '2.5') FROM spans
SELECT y / 0 FROM spans
