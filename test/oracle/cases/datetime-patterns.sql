CREATE TEMPORARY VIEW moments AS SELECT timestamp(s) t FROM VALUES ('2024-02-09 00:04:05.0607'), ('0987-11-30 12:59:00'), ('-0044-03-15 23:00:00'), ('+12345-12-31 13:00:00'), (NULL) v(s)
SELECT date_format(t, 'yyyy-MM-dd HH:mm:ss.SSS') a, date_format(t, 'd/M/yy h:m:s a') b, date_format(t, "EEE EEEE MMM MMMM D DDD 'o''clock' 100% S SSSSSSSSS") c, date_format(t, '') d, date_format(t, '[HH]XXX') e FROM moments
SELECT p, date_format(t, p) FROM moments, VALUES ('yyyy-MM-dd HH:mm:ss.SSS'), ('y yyy yyyyy'), ('y G GGGG'), ('Q QQQ QQQQ L LLL F k K DD'), ('X x Z ZZZZ O VV z'), (NULL) v(p)
SELECT date_format(t, 'YYYY') FROM moments
SELECT date_format(t, 'MMMMM') FROM moments
SELECT date_format(t, 'yyyy-MM-ddTHH') FROM moments
SELECT date_format(t, 'n') FROM moments
SELECT date_format(t, "HH 'h") FROM moments
SELECT try_to_timestamp('Mon', 'EEE')
SELECT s, try_to_timestamp(s, 'yyyy-MM-dd HH:mm:ss') FROM VALUES ('2024-02-29 23:59:59'), ('2023-02-29 00:00:00'), ('2024-2-9 00:00:00'), ('2024-02-09  00:00:00'), (' 2024-02-09 00:00:00'), ('2024-02-09 00:00:60'), ('2024-02-09 24:00:00'), ('2024-02-09'), ('-0044-03-15 00:00:00'), ('+12345-01-01 00:00:00'), ('12345-01-01 00:00:00'), ('infinity'), (NULL) v(s)
SELECT s, try_to_date(s, 'd/M/yy') FROM VALUES ('1/2/03'), ('31/12/99'), ('001/02/68'), ('31/4/20'), ('1/2/2003') v(s)
SELECT s, try_to_timestamp(s, 'yyyy MMM dd hh:mm:ss a') FROM VALUES ('2024 Feb 09 12:00:01 AM'), ('2024 FEB 09 12:00:01 pm'), ('2024 February 09 01:00:00 PM'), ('2024 Feb 09 13:00:00 PM'), ('2024 Feb 09 00:00:00 AM') v(s)
SELECT s, try_to_timestamp(s, "yyyy-MM-dd'T'HH:mm:ss.SSSXXX") FROM VALUES ('2024-02-09T01:02:03.456Z'), ('2024-02-09t01:02:03.4z'), ('2024-02-09T01:02:03.456-00:30'), ('2024-02-09T01:02:03.4567Z'), ('2024-02-09T01:02:03.456+0100'), ('2024-02-09T01:02:03.456') v(s)
SELECT s, p, try_to_timestamp(s, p) FROM VALUES ('20240209', 'yyyyMMdd'), ('50209', 'yMMdd'), ('202429', 'yyyyMd'), ('2024-366', 'yyyy-DDD'), ('2023-366', 'yyyy-DDD'), ('32 01', 'D MM'), ('02-29', 'MM-dd'), ('0044 BC', 'yyyy G'), ('12:30', 'h:mm'), ('PM', 'a'), ('24', 'kk'), ('01 PM', 'HH a'), ('03:04', 'HH:mm[:ss][X]'), ('03:04:05+01', 'HH:mm[:ss][X]'), ('03 PDT', 'HH z'), ('03 Pacific Standard Time', 'HH zzzz'), ('03 Asia/Tokyo', 'HH VV'), ('03 GMT-2', 'HH O'), ('', ''), ('1', NULL) v(s, p)
SELECT to_timestamp_ntz('03:04 +0100', 'HH:mm Z'), to_timestamp_ltz('03:04 +0100', 'HH:mm Z'), to_date('2024-02-09 23 -05', 'yyyy-MM-dd HH X'), unix_timestamp('2024-02-09 01:02:03'), to_unix_timestamp(DATE '2024-02-09', 'mm'), to_timestamp(86400)
SELECT to_timestamp('2024-02-30', 'yyyy-MM-dd')
SELECT unix_timestamp(20240209, 'yyyyMMdd')
-- gap: Java reads this name as a zone in the Pacific
SELECT to_timestamp('03 BST', 'HH z')
SET spark.sql.ansi.enabled = false
SELECT to_timestamp('2024-02-30', 'yyyy-MM-dd'), to_date('x'), unix_timestamp('x')
