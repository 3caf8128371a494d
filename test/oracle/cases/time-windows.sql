SELECT window(t, '10 minutes'), v FROM VALUES (timestamp'2024-03-01 10:07:00', 1), (timestamp'2024-03-01 10:10:00', 2), (NULL, 3) AS e(t, v)
SELECT window(t, '10 minutes', '5 minutes'), v FROM VALUES (timestamp'2024-03-01 10:07:00', 1), (timestamp'2024-03-01 10:10:00', 2), (NULL, 3) AS e(t, v)
SELECT window(t, '10 minutes', '3 minutes', '1 minute') AS w, v FROM VALUES (timestamp'2024-03-01 10:07:00', 1), (timestamp'1969-12-31 23:58:59.999999', 2) AS e(t, v)
SELECT window(t, '1 hour', '1 hour', '-15 minutes') FROM VALUES (timestamp'2024-03-01 10:45:00'), (timestamp'1901-01-01 00:44:59') AS e(t)
SELECT window, count(*) FROM VALUES (timestamp'2024-03-01 10:07:00'), (timestamp'2024-03-01 10:08:00'), (timestamp'2024-03-01 10:10:00'), (NULL) AS e(t) GROUP BY window(t, '10 minutes')
SELECT k, window.start, window.end, sum(v) FROM VALUES ('a', timestamp'2024-03-01 10:07:00', 1), ('a', timestamp'2024-03-01 10:12:00', 2), ('b', NULL, 4) AS e(k, t, v) GROUP BY k, window(t, '10 minutes', '5 minutes') ORDER BY k, start
SELECT window(t, '1 day'), count(*) FROM VALUES (timestamp'2024-03-01 10:07:00'), (timestamp'2024-03-02 10:08:00') AS e(t) GROUP BY window(t, '1 day')
SELECT window(t, '2 days', '1 day') AS w, count(*) FROM VALUES (timestamp'2024-03-01 10:07:00'), (timestamp'2024-03-02 10:08:00') AS e(t) GROUP BY w
SELECT window(t, '2 days', '1 day').start AS s, count(*) FROM VALUES (timestamp'2024-03-01 10:07:00'), (timestamp'2024-03-02 10:08:00') AS e(t) GROUP BY 1
SELECT window(t, '1 week'), count(*) FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t) GROUP BY ALL
SELECT window.start, count(*) FROM VALUES (timestamp'2024-03-01 10:07:00'), (timestamp'2024-03-02 10:08:00') AS e(t) GROUP BY window(t, '2 days', '1 day') HAVING count(*) > 1 ORDER BY window.end
SELECT window(t, '1 hour').start, window(t, '1 hour').end FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t)
SELECT *, window(t, '1 hour') FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t)
SELECT window(t, '1 hour'), count(*) FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t)
SELECT max(window(t, '2 hours', '1 hour').end), count(*) FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t)
SELECT window(t, '1 hour') FROM VALUES (timestamp_ntz'2024-03-01 10:07:00') AS e(t)
SELECT window(t, '36 hours') FROM VALUES (date'2024-03-01') AS e(t)
SELECT window(t, '1 second 500 milliseconds') FROM VALUES ('2024-03-01 10:07:01.7'), (NULL) AS e(t)
SELECT window(t, 'interval 1.5 seconds') FROM VALUES (timestamp'2024-03-01 10:07:01') AS e(t)
SELECT window(t, 60000000) FROM VALUES (timestamp'2024-03-01 10:07:01') AS e(t)
SELECT window(t, INTERVAL 5 MINUTES) FROM VALUES (timestamp'2024-03-01 10:07:01') AS e(t)
SELECT window(t, concat('5', ' minutes')) FROM VALUES (timestamp'2024-03-01 10:07:01') AS e(t)
SELECT window(NULL, '1 hour')
SELECT window(1, '1 hour')
SELECT window(timestamp'2024-03-01 10:07:00', '1 month')
SELECT window(timestamp'2024-03-01 10:07:00', 'soon')
SELECT window(timestamp'2024-03-01 10:07:00', '')
SELECT window(timestamp'2024-03-01 10:07:00', NULL)
SELECT window(timestamp'2024-03-01 10:07:00', '0 seconds')
SELECT window(timestamp'2024-03-01 10:07:00', '1 hour', '-1 hour')
SELECT window(timestamp'2024-03-01 10:07:00', '1 hour', '2 hours')
SELECT window(timestamp'2024-03-01 10:07:00', '1 hour', '1 hour', '-1 hour')
SELECT window(timestamp'2024-03-01 10:07:00')
SELECT window(t, d) FROM VALUES (timestamp'2024-03-01 10:07:00', '1 hour') AS e(t, d)
SELECT window(t, '1 hour'), window(t, '2 hours') FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t)
SELECT window(t, '1 hour'), window(t, '60 minutes') FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t)
-- gap: a time window outside a select list or a grouping
SELECT t FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t) WHERE window(t, '1 hour').start < t
SELECT window_time(window), n FROM (SELECT window, count(*) AS n FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t) GROUP BY window(t, '10 minutes'))
SELECT window_time(w) FROM (SELECT window(t, '1 hour') AS w FROM VALUES (timestamp_ntz'2024-03-01 10:07:00') AS e(t))
SELECT window_time(t) FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t)
SELECT window(w, '1 hour'), sum(n) FROM (SELECT window AS w, count(*) AS n FROM VALUES (timestamp'2024-03-01 10:57:00'), (timestamp'2024-03-01 10:07:00') AS e(t) GROUP BY window(t, '10 minutes')) GROUP BY window(w, '1 hour')
SELECT window, sum(n) FROM (SELECT window, count(*) AS n FROM VALUES (timestamp'2024-03-01 10:57:00'), (timestamp'2024-03-01 10:07:00') AS e(t) GROUP BY window(t, '10 minutes')) GROUP BY window(window, '1 hour')
SELECT window(window_time(w), '1 hour'), sum(n) FROM (SELECT window AS w, count(*) AS n FROM VALUES (timestamp'2024-03-01 10:57:00') AS e(t) GROUP BY window(t, '10 minutes')) GROUP BY 1
SELECT * FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t) GROUP BY t, window(t, '1 hour')
SELECT window(timeColumn => t, windowDuration => '1 hour') FROM VALUES (timestamp'2024-03-01 10:07:00') AS e(t)
SELECT window(t, '1 hour'), sum(v) OVER (PARTITION BY window(t, '1 hour')) AS s FROM VALUES (timestamp'2024-03-01 10:07:00', 1), (timestamp'2024-03-01 10:08:00', 2) AS e(t, v)
SELECT window, k, count(*) FROM VALUES (timestamp'2024-03-01 10:07:00', 1), (timestamp'2024-03-01 10:08:00', 2) AS e(t, k) GROUP BY ROLLUP(window(t, '1 hour'), k)
SET TIME ZONE 'America/New_York'
SELECT window(t, '1 day') FROM VALUES (timestamp'2024-03-10 12:00:00') AS e(t)
SELECT window(t, '1 day', '12 hours') FROM VALUES (timestamp_ntz'2024-03-10 12:00:00') AS e(t)
SET spark.sql.ansi.enabled = false
SELECT window(t, '1 day') FROM VALUES ('2024-03-10 12:00:00'), ('soon') AS e(t)
