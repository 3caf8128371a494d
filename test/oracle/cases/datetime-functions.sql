CREATE TEMPORARY VIEW times AS SELECT timestamp(s) t FROM VALUES ('2024-02-29 13:14:15.678901'), ('2021-01-03 00:00:00'), ('1969-12-31 23:59:59.5'), ('1500-03-01 01:02:03'), ('-0044-03-15 12:00:00'), ('+12345-12-31 23:00:00'), (NULL) v(s)
SELECT year(t), quarter(t), month(t), day(t), dayofweek(t), weekday(t), dayofyear(t), weekofyear(t), hour(t), minute(t), second(t), dayname(t), monthname(t) FROM times
SELECT extract(YEAROFWEEK FROM t), extract(dow_iso FROM t), date_part('secs', t), datepart('mon', t), date_part(NULL, t) FROM times
SELECT extract(YEAR FROM INTERVAL '-2-2' YEAR TO MONTH), extract(MONTH FROM INTERVAL -26 MONTHS), extract(HOUR FROM INTERVAL 50 HOURS), extract(SECOND FROM INTERVAL '1:2.5' MINUTE TO SECOND), extract(DAY FROM make_interval(0, 0, 1, 1, 50))
SELECT extract(DAY FROM INTERVAL 50 HOURS)
SELECT extract(century FROM t) FROM times
SELECT unix_seconds(t), unix_millis(t), unix_micros(t), unix_timestamp(t), unix_date(date(t)), timestamp_millis(unix_millis(t)), date_from_unix_date(unix_date(date(t))), from_unixtime(unix_seconds(t)) FROM times
SELECT timestamp_seconds(1.25), timestamp_seconds(-1.0000009D), timestamp_seconds(double('nan')), timestamp_micros(NULL)
SELECT timestamp_seconds('1')
SELECT timestamp_millis(9223372036854775807)
SELECT u, date_trunc(u, t), trunc(t, u) FROM times, VALUES ('YY'), ('quarter'), ('Mon'), ('week'), ('dd'), ('minute'), ('millisecond'), ('decade'), (NULL) v(u)
SELECT date_trunc('month', t) <> TIMESTAMP '2024-02-29 12:00:00' a, trunc(t, 'year') = DATE '2024-02-29' b, year(t) <> 2024 c FROM times
SELECT timestampadd(QUARTER, 4, t), timestampadd(MILLISECOND, -1, t), timestampdiff(MONTH, t, TIMESTAMP '2024-03-29 13:00:00'), timestampdiff(WEEK, t, DATE '2000-01-01'), months_between(t, '2024-01-31 06:00:00'), months_between(t, '2024-01-31', false) FROM times
SELECT timestampadd(YEAR, 2147483647, t) FROM times
SELECT time_bucket(INTERVAL 15 MINUTES, t) a, time_bucket(INTERVAL 2 MONTHS, t, TIMESTAMP '2023-12-31 14:00:00') b FROM times
SELECT time_bucket(INTERVAL 0 DAYS, t) FROM times
CREATE TEMPORARY VIEW parts AS SELECT * FROM VALUES (2024, 2, 29, 23, 59, 60), (2023, 2, 29, 0, 0, 0), (-5, 12, 31, 1, 2, 3.5), (2024, 13, 1, 0, 0, 0), (2024, 1, 1, 24, 0, 0), (2024, 1, 1, 0, 0, 60.5), (NULL, 1, 1, 99, 0, 0) v(y, m, d, h, n, s)
SELECT try_make_timestamp(y, m, d, h, n, s), try_make_timestamp_ntz(y, m, d, h, n, s), try_make_timestamp_ltz(y, m, d, h, n, s, 'Asia/Kathmandu') FROM parts
SELECT make_interval(y, m, 1, d, h, n, s), make_dt_interval(d, h, n, s), make_ym_interval(y, m), make_dt_interval(), make_interval(m) FROM parts
SELECT make_date(y, m, d) FROM parts
SELECT make_timestamp(y, m, d, h, n, s) FROM parts WHERE s > 60
SELECT make_timestamp(DATE '2024-02-29'), make_timestamp_ntz(DATE '2024-02-29', NULL), try_make_interval(2147483647)
SELECT make_timestamp(2024, 1, 1, 0)
SELECT make_interval(2147483647)
SELECT make_ym_interval(2147483647)
SELECT now() = current_timestamp() a, curdate() = date(now()) b, localtimestamp() = to_timestamp_ntz(now()) c, unix_timestamp() = unix_seconds(now()) d
SET spark.sql.ansi.enabled = false
SELECT make_date(y, m, d), make_timestamp(y, m, d, h, n, s), make_interval(2147483647, m) FROM parts
