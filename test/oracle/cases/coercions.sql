SELECT 1Y + 1S, 1 + 1F, 1L * 1.5, 1.5 * 10, 1Y * 1.5, 1.5 + 1D, 1F / 2F, 7 / 2, 7.0 / 3, 7.5 div 2, 7Y div 2Y, 7 % 2.5, pmod(-7, 3), mod(7, -3), -(1), +(1), negative(1.5), abs('-1'), NULL + NULL, NULL / 1.5
SELECT '2' + 1, '2.5' * 1.5, '4' / 2
SELECT '2' + '1'
SELECT '2.5' + 1
SELECT '4' div 2
SELECT 1D div 2
SELECT true + 1
SELECT array(1) + 1
SELECT 1 < 2.5, 2.5 <= 2, -1 > -1.5, 1 >= 1.5, 1 = 1.0, CAST(NULL AS INT) < 99999999999999999999.5, 16777217 = 16777216F
SELECT '1' = 1, '1.5' > 1.25, '01' = '1', 'true' = true, '2020-01-01' = DATE '2020-01-01', X'31' = '1'
SELECT '1.5' = 1
SELECT true = 1, 0 = false, true <=> 1.0, true = 2
SELECT 1 IN ('1', 2), 1 IN (2, NULL), NULL IN (1), 1.5 IN (1, 1.5D), (1, 'a') IN ((1, 'a'), (2, 'b')) AS pair
SELECT coalesce(NULL, 1, 2.5), if(NULL, 1, 2L), nvl(1Y, 2F), nvl2(NULL, 1, 2.50), nullif(1, 1.0), nullifzero(0D), zeroifnull(CAST(NULL AS DECIMAL(3,1))), nanvl(float('nan'), 1)
SELECT coalesce(1, '2'), CASE WHEN false THEN 'a' ELSE DATE '2020-01-01' END, coalesce(array(1), array(2.5)), coalesce(DATE '2020-01-01', TIMESTAMP '2020-01-01 01:00:00')
SELECT coalesce(true, 'false')
SELECT coalesce(1, true)
SELECT CASE WHEN 1 THEN 2 END
SELECT coalesce(CAST(1 AS DECIMAL(38,0)), CAST(1 AS DECIMAL(38,38))) AS a
SELECT true AND 'true'
SELECT 1 AND true
SELECT map(1, 1) = map(1, 1)
SELECT named_struct('a', 1) = named_struct('b', 1)
SELECT named_struct('a', 1) = named_struct('b', 1L)
SELECT greatest(1, 2.5, NULL), least('b', 'a'), greatest(double('nan'), 1), least(array(1, NULL), array(1, 0), NULL)
SELECT greatest(1, '2')
SELECT a, b, a = b, a <=> b, a < b, a >= b, a IN (b), a BETWEEN b AND b FROM (SELECT CAST(x AS DOUBLE) a FROM VALUES ('-0.0'), ('0'), ('inf'), ('nan'), (NULL) t(x)) CROSS JOIN (SELECT CAST(x AS DOUBLE) b FROM VALUES ('-0.0'), ('0'), ('inf'), ('nan'), (NULL) t(x))
SELECT a, b, a = b, a <=> b, a < b, a >= b, a IN (b), a BETWEEN b AND b FROM (SELECT CAST(x AS ARRAY<INT>) a FROM VALUES (array()), (array(NULL)), (array(1)), (array(1, NULL)), (NULL) t(x)) CROSS JOIN (SELECT CAST(x AS ARRAY<INT>) b FROM VALUES (array()), (array(NULL)), (array(1)), (array(1, NULL)), (NULL) t(x))
SELECT a, b, a = b, a <=> b, a < b, a >= b, a IN (b), a BETWEEN b AND b FROM (SELECT CAST(x AS STRUCT<p: INT, q: STRING>) a FROM VALUES (struct(1, 'a')), (struct(1, CAST(NULL AS STRING))), (struct(CAST(NULL AS INT), 'a')), (NULL) t(x)) CROSS JOIN (SELECT CAST(x AS STRUCT<p: INT, q: STRING>) b FROM VALUES (struct(1, 'a')), (struct(1, CAST(NULL AS STRING))), (struct(CAST(NULL AS INT), 'a')), (NULL) t(x))
SET spark.sql.ansi.enabled = false
SELECT 1Y + 1S, 1 + 1F, 1L * 1.5, 1.5 * 10, 1Y * 1.5, 1.5 + 1D, 1F / 2F, 7 / 2, 7.0 / 3, 7.5 div 2, 7Y div 2Y, 7 % 2.5, pmod(-7, 3), mod(7, -3), -(1), +(1), negative(1.5), abs('-1'), NULL + NULL, NULL / 1.5
SELECT '2' + 1, '2.5' * 1.5, '4' / 2
SELECT '2' + '1'
SELECT '2.5' + 1
SELECT '4' div 2
SELECT 1D div 2
SELECT true + 1
SELECT array(1) + 1
SELECT 1 < 2.5, 2.5 <= 2, -1 > -1.5, 1 >= 1.5, 1 = 1.0, CAST(NULL AS INT) < 99999999999999999999.5, 16777217 = 16777216F
SELECT '1' = 1, '1.5' > 1.25, '01' = '1', 'true' = true, '2020-01-01' = DATE '2020-01-01', X'31' = '1'
SELECT '1.5' = 1
SELECT true = 1, 0 = false, true <=> 1.0, true = 2
SELECT 1 IN ('1', 2), 1 IN (2, NULL), NULL IN (1), 1.5 IN (1, 1.5D), (1, 'a') IN ((1, 'a'), (2, 'b')) AS pair
SELECT coalesce(NULL, 1, 2.5), if(NULL, 1, 2L), nvl(1Y, 2F), nvl2(NULL, 1, 2.50), nullif(1, 1.0), nullifzero(0D), zeroifnull(CAST(NULL AS DECIMAL(3,1))), nanvl(float('nan'), 1)
SELECT coalesce(1, '2'), CASE WHEN false THEN 'a' ELSE DATE '2020-01-01' END, coalesce(array(1), array(2.5)), coalesce(DATE '2020-01-01', TIMESTAMP '2020-01-01 01:00:00')
SELECT coalesce(true, 'false')
SELECT coalesce(1, true)
SELECT CASE WHEN 1 THEN 2 END
SELECT coalesce(CAST(1 AS DECIMAL(38,0)), CAST(1 AS DECIMAL(38,38))) AS a
SELECT true AND 'true'
SELECT 1 AND true
SELECT map(1, 1) = map(1, 1)
SELECT named_struct('a', 1) = named_struct('b', 1)
SELECT named_struct('a', 1) = named_struct('b', 1L)
SELECT greatest(1, 2.5, NULL), least('b', 'a'), greatest(double('nan'), 1), least(array(1, NULL), array(1, 0), NULL)
SELECT greatest(1, '2')
