SELECT a, b, try_add(a, b), try_subtract(a, b), try_multiply(a, b), try_divide(a, b), try_mod(a, b) FROM (SELECT CAST(x AS TINYINT) a FROM VALUES (-128), (-1), (0), (7), (127), (NULL) t(x)) CROSS JOIN (SELECT CAST(x AS TINYINT) b FROM VALUES (-128), (-1), (0), (7), (127), (NULL) t(x))
SELECT a, b, try_add(a, b), try_subtract(a, b), try_multiply(a, b), try_divide(a, b), try_mod(a, b) FROM (SELECT CAST(x AS INT) a FROM VALUES (-2147483648), (-1), (0), (7), (2147483647) t(x)) CROSS JOIN (SELECT CAST(x AS INT) b FROM VALUES (-2147483648), (-1), (0), (7), (2147483647) t(x))
SELECT a, b, try_add(a, b), try_subtract(a, b), try_multiply(a, b), try_divide(a, b), try_mod(a, b) FROM (SELECT CAST(x AS BIGINT) a FROM VALUES (-9223372036854775808), (-1), (0), (9223372036854775807) t(x)) CROSS JOIN (SELECT CAST(x AS BIGINT) b FROM VALUES (-9223372036854775808), (-1), (0), (9223372036854775807) t(x))
SELECT a, b, try_add(a, b), try_subtract(a, b), try_multiply(a, b), try_divide(a, b), try_mod(a, b) FROM (SELECT CAST(x AS DOUBLE) a FROM VALUES ('-0.0'), ('-7.5'), ('2'), ('inf'), ('nan') t(x)) CROSS JOIN (SELECT CAST(x AS DOUBLE) b FROM VALUES ('-0.0'), ('-7.5'), ('2'), ('inf'), ('nan') t(x))
SELECT a, b, try_add(a, b), try_subtract(a, b), try_multiply(a, b), try_divide(a, b), try_mod(a, b) FROM (SELECT CAST(x AS DECIMAL(5,2)) a FROM VALUES (0), (-999.99), (0.07), (3) t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(5,2)) b FROM VALUES (0), (-999.99), (0.07), (3) t(x))
SELECT a, b, try_add(a, b), try_subtract(a, b), try_multiply(a, b), try_divide(a, b), try_mod(a, b) FROM (SELECT CAST(x AS DECIMAL(38,18)) a FROM VALUES ('0'), ('-1.5'), ('0.000000000000000007'), ('99999999999999999999.999999999999999999') t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(38,18)) b FROM VALUES ('0'), ('-1.5'), ('0.000000000000000007'), ('99999999999999999999.999999999999999999') t(x))
SELECT a, b, try_add(a, b), try_subtract(a, b), try_multiply(a, b), try_divide(a, b), try_mod(a, b) FROM (SELECT CAST(x AS DECIMAL(38,0)) a FROM VALUES ('3'), ('-20000000000000000000'), ('99999999999999999999999999999999999999') t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(38,0)) b FROM VALUES ('3'), ('-20000000000000000000'), ('99999999999999999999999999999999999999') t(x))
SELECT a, b, try_add(a, b), try_subtract(a, b), try_multiply(a, b), try_divide(a, b), try_mod(a, b) FROM (SELECT CAST(x AS DECIMAL(15,2)) a FROM VALUES ('-0.05'), ('9999999999999.99') t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(15,2)) b FROM VALUES ('-0.05'), ('9999999999999.99') t(x))
SELECT a, b, try_add(a, b), try_subtract(a, b), try_multiply(a, b), try_divide(a, b), try_mod(a, b) FROM (SELECT CAST(x AS DECIMAL(38,38)) a FROM VALUES ('0.5'), ('-0.33333333333333333333333333333333333333') t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(38,38)) b FROM VALUES ('0.5'), ('-0.33333333333333333333333333333333333333') t(x))
SELECT 127Y + 1Y
SELECT 32767S * 2S
SELECT 2147483647 + 1
SELECT -9223372036854775808L - 1
SELECT -(-2147483648)
SELECT abs(-128Y)
SELECT -9223372036854775808L div -1
SELECT 1 / 0
SELECT 1.5 / 0
SELECT 1 div 0
SELECT 1 % 0
SELECT pmod(1D, 0)
SELECT NULL / 0, -2147483648 % -1
SELECT 99999999999999999999999999999999999999 + 1
SELECT 99999999999999999999999999999999999999 * 2
SELECT 99999999999999999999999999999999999999 / 0.5
SELECT 99999999999999999999999999999999999999 div 1
SELECT try_add(DATE '2020-01-31', INTERVAL 1 MONTH), try_divide(INTERVAL 1 DAY, 0), try_multiply(INTERVAL 2147483647 MONTH, 2)
SET spark.sql.ansi.enabled = false
SELECT a, b, a + b, a - b, a * b, a / b, a % b, pmod(a, b), -a, abs(a), a div b FROM (SELECT CAST(x AS TINYINT) a FROM VALUES (-128), (-1), (0), (7), (127), (NULL) t(x)) CROSS JOIN (SELECT CAST(x AS TINYINT) b FROM VALUES (-128), (-1), (0), (7), (127), (NULL) t(x))
SELECT a, b, a + b, a - b, a * b, a / b, a % b, pmod(a, b), -a, abs(a), a div b FROM (SELECT CAST(x AS INT) a FROM VALUES (-2147483648), (-1), (0), (7), (2147483647) t(x)) CROSS JOIN (SELECT CAST(x AS INT) b FROM VALUES (-2147483648), (-1), (0), (7), (2147483647) t(x))
SELECT a, b, a + b, a - b, a * b, a / b, a % b, pmod(a, b), -a, abs(a), a div b FROM (SELECT CAST(x AS BIGINT) a FROM VALUES (-9223372036854775808), (-1), (0), (9223372036854775807) t(x)) CROSS JOIN (SELECT CAST(x AS BIGINT) b FROM VALUES (-9223372036854775808), (-1), (0), (9223372036854775807) t(x))
SELECT a, b, a + b, a - b, a * b, a / b, a % b, pmod(a, b), -a, abs(a) FROM (SELECT CAST(x AS DOUBLE) a FROM VALUES ('-0.0'), ('-7.5'), ('2'), ('inf'), ('nan') t(x)) CROSS JOIN (SELECT CAST(x AS DOUBLE) b FROM VALUES ('-0.0'), ('-7.5'), ('2'), ('inf'), ('nan') t(x))
SELECT a, b, a + b, a - b, a * b, a / b, a % b, pmod(a, b), -a, abs(a), a div b FROM (SELECT CAST(x AS DECIMAL(5,2)) a FROM VALUES (0), (-999.99), (0.07), (3) t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(5,2)) b FROM VALUES (0), (-999.99), (0.07), (3) t(x))
SELECT a, b, a + b, a - b, a * b, a / b, a % b, pmod(a, b), a div b FROM (SELECT CAST(x AS DECIMAL(38,18)) a FROM VALUES ('0'), ('-1.5'), ('0.000000000000000007'), ('99999999999999999999.999999999999999999') t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(38,18)) b FROM VALUES ('0'), ('-1.5'), ('0.000000000000000007'), ('99999999999999999999.999999999999999999') t(x))
SELECT a, b, a + b, a - b, a * b, a / b, a % b, pmod(a, b), a div b FROM (SELECT CAST(x AS DECIMAL(38,0)) a FROM VALUES ('3'), ('-20000000000000000000'), ('99999999999999999999999999999999999999') t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(38,0)) b FROM VALUES ('3'), ('-20000000000000000000'), ('99999999999999999999999999999999999999') t(x))
SELECT a, b, a + b, a - b, a * b, a / b, a % b, pmod(a, b), -a, abs(a), a div b FROM (SELECT CAST(x AS DECIMAL(15,2)) a FROM VALUES ('-0.05'), ('9999999999999.99') t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(15,2)) b FROM VALUES ('-0.05'), ('9999999999999.99') t(x))
SELECT a, b, a + b, a - b, a * b, a / b, a % b, pmod(a, b), a div b FROM (SELECT CAST(x AS DECIMAL(38,38)) a FROM VALUES ('0.5'), ('-0.33333333333333333333333333333333333333') t(x)) CROSS JOIN (SELECT CAST(x AS DECIMAL(38,38)) b FROM VALUES ('0.5'), ('-0.33333333333333333333333333333333333333') t(x))
SELECT sum(p * (1 - d)), avg(p * (1 - d) * (1 + d)), sum(p * n - d) FROM VALUES (CAST(19.99 AS DECIMAL(15,2)), CAST(0.05 AS DECIMAL(15,2)), 3L), (5, NULL, 1) t(p, d, n)
SELECT sum(p * p), avg(p * p * p) FROM VALUES (9999999999999.99), (-0.01) t(p)
SELECT sum(p * n), count(*) FROM VALUES (0.01, 9223372036854775807L) t(p, n)
SELECT sum(p * n + 0.000001) FROM VALUES (9999999999999.99, 1) t(p, n)
SELECT sum(p + p - q) FROM VALUES (999999999999999999BD, 1BD) t(p, q)
SELECT a, b, a / b, CAST(a AS DECIMAL(18,8)) / 7, b / 3.0, 1 / b, CAST(b AS DECIMAL(18,0)) / CAST(b AS DECIMAL(18,6)) FROM VALUES (0.01), (-2.50), (9999999999.99), (NULL) x(a) CROSS JOIN VALUES (0.03), (-7.00), (10240000.00), (8999999999.99), (-99999999999.99) y(b)
SELECT pmod(-2.5, b), pmod(2.5, b) FROM VALUES (99999.9), (4.0), (NULL) t(b)
