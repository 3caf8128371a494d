CREATE TEMPORARY VIEW words AS SELECT * FROM VALUES ('river mill', 'i', 2, 3), ('', '', 0, 0), (' Straße ', ' ', -3, 2), ('a😀b😀', '😀', -9, 7), ('ΟΔΟΣ ǆem', 'x', 40, -1), ('aaaa', 'aa', -2, 1), (NULL, 'a', 1, 1), ('x', NULL, NULL, NULL) AS t(s, part, p, n)
SELECT substring(s, p), substring(s, p, n), substr(s, 2, 2), substring(s, 0, -1), left(s, p), right(s, n), overlay(s, part, p, n), overlay(s PLACING '#' FROM 2) FROM words
SELECT length(s), octet_length(s), bit_length(s), upper(s), lower(s), initcap(s), ascii(s), chr(p * 50) FROM words
SELECT trim(s), ltrim(s), rtrim(s), trim(BOTH part FROM s), trim(LEADING part FROM s), btrim(s, part), lpad(s, n, part), rpad(s, 12, part), lpad(s, p), repeat(part, n), space(n) FROM words
SELECT instr(s, part), instr(s, part, p), instr(s, part, 1, 2), locate(part, s), locate(part, s, p), contains(s, part), startswith(s, part), endswith(s, part), find_in_set(part, 'x,i,,aa') FROM words
SELECT substring_index(s, part, p), substring_index(s, ' ', 1), substring_index(s, 'a', -2), split_part(s, part, nullif(p, 0)), replace(s, part, '_'), replace(s, part), translate(s, 'ai😀', part) FROM words
SELECT concat(s, part, p), s || part, concat_ws(part, s, NULL, 'z'), concat_ws(part, array(s, NULL, 'y'), array(), n), elt(1, s, part), quote(concat(s, "'")) FROM words
SELECT levenshtein(s, part), levenshtein(s, 'mill', 6), jaro_winkler_similarity(s, 'river hill'), soundex(s), mask(s), mask(s, NULL, '*', NULL, '_'), luhn_check(n) FROM words
SELECT substring(b, p, n), left(b, n), lpad(b, 12, X'0102'), rpad(b, n), overlay(b, X'FF', p), concat(b, X'00'), contains(b, X'61'), endswith(b, X''), length(b) FROM (SELECT CAST(s AS BINARY) b, p, n FROM words)
SELECT s LIKE '%i%', s LIKE '_😀%', s LIKE concat('%', part), s ILIKE '%STRA%', s ILIKE 'οδος%', s LIKE '%\\%', s LIKE 'aéé%' ESCAPE 'é' FROM words
SELECT s LIKE p ESCAPE '!' FROM VALUES ('5%', '5!%'), ('55', '5!%'), ('a\\b', 'a\\_'), ('!', '!!') AS t(s, p)
SELECT 'a' LIKE 'a\\'
SELECT s LIKE p FROM VALUES ('a', '\\a') AS t(s, p)
SELECT concat(array(1), array(2.5)), concat(), concat(X'61', 'b'), concat(array('a'), CAST(NULL AS ARRAY<STRING>)) AS lost
SELECT concat(array(1), 'a')
SELECT elt(3, 'a', 'b')
SELECT split_part('a', ',', 0)
SELECT instr('a', 'a', 1, 0)
SELECT mask('a', 'two')
SELECT overlay(X'61', 'b', 1)
SELECT soundex(s) FROM VALUES ('Burroughs'), ('Pfaff'), ('Lloyd'), ('o\'Hara'), ('9 lives') AS t(s)
SELECT luhn_check(s) FROM VALUES ('4539148803436467'), ('4539148803436468'), ('4539 1488'), ('٥٩') AS t(s)
SELECT sentences(s) FROM VALUES ('Dr. Ash paid 3.50, i.e. 10% more. "Why?" No-one knows!'), (''), (NULL), ('水車です。カナ') AS t(s)
-- Encodings
SELECT encode(s, 'UTF-8'), encode(s, 'utf-16'), encode(s, 'utf-16le'), encode(s, 'utf-32'), decode(encode(s, 'utf-16be'), 'UTF-16'), decode(encode(s, 'utf-32'), 'utf-32') FROM words
SELECT encode('€', 'iso-8859-1')
SELECT decode(X'C3', 'utf-8')
SELECT encode('a', c) FROM VALUES ('koi8-r') AS t(c)
SELECT decode(n, 3, 'three', NULL, 'none'), decode(n, 0, 'zero', 'other') FROM words
SELECT base64(repeat(s, 9)), unbase64(base64(repeat(s, 9))), to_base32(s), from_base32(to_base32(s)), from_base32(s) FROM words
SELECT try_to_binary(s, 'base64'), try_to_binary(s), try_to_binary(s, 'utf8'), try_to_binary(s, 'rot13') FROM VALUES ('bWlsbA=='), ('bWlsbA'), ('bW ls'), ('bWlsbA='), ('abc'), ('') AS t(s)
SELECT to_binary('xyz', 'hex')
SELECT to_binary('ab', 'rot13')
SELECT is_valid_utf8(b), make_valid_utf8(b), try_validate_utf8(b), is_valid_utf8(CAST(b AS STRING)) FROM VALUES (X'C3A9'), (X'61C3'), (X'EDA080'), (X''), (NULL) AS t(b)
SELECT validate_utf8(X'FE')
-- Number formats
CREATE TEMPORARY VIEW amounts AS SELECT * FROM VALUES (0.000), (0.500), (-0.125), (2.675), (-1234.500), (9999999.995), (NULL) AS t(d)
SELECT format_number(d, 0), format_number(d, 2), format_number(d, 5), format_number(double(d), 2), format_number(float(d), 4), format_number(bigint(d), 1), format_number(d, -1) FROM amounts
SELECT format_number(d, '#.##'), format_number(d, '$#,##0.00;($#)'), format_number(double(d), '0.0%'), format_number(d, '0.00E0'), format_number(d, '##0.#E00'), format_number(d, "'#'000") FROM amounts
SELECT format_number(d, 2), format_string('%f|%8.1e|%s', d, d, d) FROM VALUES (double('NaN')), (double('-inf')), (-0.0D), (1e22), (1.5e-9) AS t(d)
SELECT format_string('%.2f|%+010.1f|%(,.0f|%g|%s', double(d), double(d), double(d), double(d), d), printf('%d %s', int(d), 'kg'), format_string('%2$-6s|%1$05d|%<x|%%|%3$B', int(d), 'é', d) FROM amounts
SELECT format_string('%0$s', 'a')
SELECT to_char(d, '9,999.999'), to_char(d, 'S0,000.999'), to_char(d, '$9999.9MI'), to_char(d, '9999.999PR'), to_varchar(d, 'MI9999D999'), to_char(d, '9.') FROM amounts
SELECT to_char(DATE '2031-05-06', 'd MMM y'), to_char(X'6D69', 'hex'), to_char(X'6D69', 'base64'), to_char(X'6D69', 'utf-8')
SELECT try_to_number(s, 'S9,999.99'), try_to_number(s, '000'), try_to_number(s, '$999PR'), try_to_number(s, '9G999MI') FROM VALUES ('-1,250.5'), ('007'), ('<$12>'), ('1,250-'), ('1250'), (' 7 '), (''), (NULL) AS t(s)
SELECT to_number('7x', '99')
SELECT to_number('7', '9,,9')
SELECT to_char(7, '9$')
-- URLs
CREATE TEMPORARY VIEW urls AS SELECT * FROM VALUES ('https://mill.example:8443/a/b%20c?x=1&y=&x=2#top'), ('http://u:p@10.0.0.1'), ('http://[::1]/?'), ('http://under_score/é'), ('mailto:a@b.example?x=1'), ('/only/path?y=3'), ('http://a b'), (''), (NULL) AS t(u)
SELECT try_parse_url(u, 'PROTOCOL'), try_parse_url(u, 'AUTHORITY'), try_parse_url(u, 'USERINFO'), try_parse_url(u, 'HOST'), try_parse_url(u, 'PATH'), try_parse_url(u, 'FILE'), try_parse_url(u, 'REF') FROM urls
SELECT try_parse_url(u, 'QUERY'), try_parse_url(u, 'QUERY', 'x'), try_parse_url(u, 'QUERY', 'y'), try_parse_url(u, 'HOST', 'x'), url_encode(u), url_decode(url_encode(u)) FROM urls
SELECT parse_url(u, 'HOST') FROM urls
SELECT try_url_decode(s), url_encode(s) FROM VALUES ('a+b%2B'), ('%C3%A9%F0%9F%98%80'), ('%C3'), ('%ED%A0%80'), ('100%'), ('*~ ') AS t(s)
SELECT url_decode('%zz')
SET spark.sql.ansi.enabled = false
SELECT parse_url(u, 'HOST'), elt(5, u) FROM urls
