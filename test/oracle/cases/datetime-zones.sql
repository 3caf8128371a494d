-- Instants around a gap and an overlap in Berlin, and one before its standard time began.
CREATE TEMPORARY VIEW instants AS SELECT timestamp(s) t FROM VALUES ('2024-03-30 01:30:00Z'), ('2024-03-31 00:59:59Z'), ('2024-03-31 01:00:00Z'), ('2024-03-31 02:30:00Z'), ('2024-10-26 00:30:00Z'), ('2024-10-27 00:30:00Z'), ('2024-10-27 01:30:00Z'), ('2024-10-27 02:30:00Z'), ('2024-11-27 01:30:00Z'), ('1850-01-01 00:00:00Z'), (NULL) v(s)
SELECT from_utc_timestamp(t, 'Europe/Berlin'), to_utc_timestamp(t, 'Europe/Berlin'), to_utc_timestamp(t, '-3:30'), convert_timezone('Europe/Berlin', 'JST', t) FROM instants
SELECT z, from_utc_timestamp(t, z), to_utc_timestamp(t, z) FROM instants, VALUES ('Europe/Berlin'), ('GMT+5'), ('EST'), (NULL) v(z)
SELECT from_utc_timestamp(t, 'europe/berlin') FROM instants
SELECT to_utc_timestamp(t, '+19:00') FROM instants
SET spark.sql.session.timeZone = Europe/Berlin
SELECT unix_seconds(t) a, unix_seconds(t + INTERVAL 1 DAY) b, unix_seconds(t + INTERVAL 25 HOURS) c, unix_seconds(t - INTERVAL 1 MONTH) d, unix_seconds(t + make_interval(0, -1, 0, 1, 1)) e, unix_seconds(timestampadd(HOUR, 24, t)) f FROM instants
SELECT unix_seconds(t) a, unix_seconds(date_trunc('hour', t)) b, unix_seconds(date_trunc('day', t)) c, unix_seconds(date_trunc('month', t)) d, unix_seconds(time_bucket(INTERVAL 1 DAY, t)) e FROM instants
SELECT t, hour(t), t - TIMESTAMP '2024-03-30 00:00:00', timestampdiff(HOUR, DATE '2024-03-30', t), months_between(t, '2024-01-15'), convert_timezone('UTC', t) FROM instants
SELECT date_format(t, "yyyy-MM-dd'T'HH:mm:ssXXX Z") a, date_format(t, 'z, zzzz, VV, O, X, xxxxx') b, unix_seconds(to_timestamp(string(t), 'yyyy-MM-dd HH:mm:ss')) c FROM instants
