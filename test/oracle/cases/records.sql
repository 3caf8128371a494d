CREATE TEMPORARY VIEW docs AS SELECT * FROM VALUES ('{"n": 7, "s": "é\\n", "x": {"deep": [1, {"n": 2}]}}'), ('{"s": 1.50, "n": null}'), ('{"n": 1, "n": 2}'), ('{"n": "7", "s": {"k": 1e2, "e": "😀"}}'), ('{"n": 3000000000, "s": true}'), ("{'n': 1} and more"), ('{"n": 1,}'), ('{"n": 1'), ('[{"n": 1}, {"n": 1.5}]'), ('null'), (' '), (NULL) AS t(j)
SELECT from_json(j, 'n INT, s STRING'), from_json(j, 'n INT, _corrupt_record STRING, s STRING'), from_json(j, 'n DOUBLE, bad STRING', map('columnNameOfCorruptRecord', 'bad')) FROM docs
SELECT from_json(j, 'ARRAY<STRUCT<n: BIGINT>>'), from_json(j, 'MAP<STRING, STRING>') AS m, from_json(j, 'x STRUCT<deep: ARRAY<STRING>>') FROM docs
SELECT from_json(j, 'n INT', map('mode', 'FAILFAST')) FROM docs
SELECT get_json_object(j, '$.n'), get_json_object(j, '$.s'), get_json_object(j, "$['x'].deep[1]"), get_json_object(j, '$[*].n'), get_json_object(j, '$'), get_json_object(j, 'n'), json_array_length(j), json_object_keys(j) FROM docs
SELECT json_tuple(j, 'n', 's', lower('X')) FROM docs
SELECT get_json_object('[[1, null], ["a"], []]', p) FROM VALUES ('$[0][1]'), ('$[*][*]'), ('$[*][0]'), ('$[1][*]'), ('$[7]'), ('$.*') AS t(p)
CREATE TEMPORARY VIEW scalars AS SELECT concat('{"v": ', v, '}') j FROM VALUES ('-0'), ('200'), ('12.345'), ('1e-3'), ('123456789012345678901.5'), ('"1,000.5"'), ('"NaN"'), ('-Infinity'), ('false'), ('"bWlsbA=="'), ('"2024-02-29"'), ('"2023-02-29"'), ('"2024-03-10T02:30:00.5+01:00"'), ('"2024-03-10 02:30:00"'), ('"10/03/2024"'), ('[1, null]'), ('[1, "a"]') AS t(v)
SELECT j, from_json(j, 'v TINYINT').v a, from_json(j, 'v FLOAT').v b, from_json(j, 'v DECIMAL(6,2)').v c, from_json(j, 'v DECIMAL(30,3)').v d, from_json(j, 'v BOOLEAN').v e, from_json(j, 'v BINARY').v f, from_json(j, 'v ARRAY<INT>').v g FROM scalars
SELECT j, from_json(j, 'v DATE') a, from_json(j, 'v TIMESTAMP') b, from_json(j, 'v TIMESTAMP_NTZ') c, from_json(j, 'v DATE', map('dateFormat', 'dd/MM/yyyy')) d, from_json(j, 'v TIMESTAMP', map('timeZone', 'Asia/Kolkata')) e FROM scalars
SELECT from_json('{n: 007 /* c */, "s": "\\q"}', 'n INT, s STRING', map('allowUnquotedFieldNames', 'true', 'allowNumericLeadingZeros', 'true', 'allowComments', 'true', 'allowBackslashEscapingAnyCharacter', 'true'))
SELECT from_json('{"a": 1, "A": 2, "b.c": 3}', '{"type":"struct","fields":[{"name":"A","type":"long","nullable":false,"metadata":{}},{"name":"b.c","type":"integer","nullable":true,"metadata":{}}]}')
SELECT from_json('1', 'INT')
SELECT from_json('{}', 'MAP<INT, INT>')
SELECT from_json('{}', 'a INT', map('mode', 'DROPMALFORMED'))
SELECT from_json('{}', '_corrupt_record INT')
SELECT from_json('{}', 'a INT', array('mode'))
SELECT schema_of_json('{"z": [1, 2.5], "a b": [{"k": null}, {"m": 99999999999999999999}], "e": {}, "t": [1, true]}'), schema_of_json('[]'), schema_of_json('[0.25, 10]', map('prefersDecimal', 'true')), schema_of_json('{"t": "2024-01-01 10:00:00"}', map('inferTimestamp', 'true'))
CREATE TEMPORARY VIEW mixed AS SELECT * FROM VALUES (1, ' a,"b"\\ ', 1e21, 0.50, DATE '2024-02-29', TIMESTAMP '2024-07-01 10:00:00.1234', X'00FF', array(1, NULL), map('k', named_struct('x', CAST(NULL AS INT)))), (NULL, '', double('NaN'), NULL, NULL, NULL, NULL, array(), NULL) AS t(i, s, d, m, day, ts, b, list, nested)
SELECT to_json(struct(*)) a, to_json(struct(*), map('ignoreNullFields', 'false', 'sortKeys', 'true')) b, to_json(struct(list, nested), map('pretty', 'true')) c, to_json(map(array(i), day)) d FROM mixed
SELECT to_csv(struct(*)) a, to_csv(struct(i, s, list), map('sep', ';', 'nullValue', 'NA', 'escape', '"')) b, to_csv(struct(i, s), map('quoteAll', 'true', 'ignoreLeadingWhiteSpace', 'false')) c FROM mixed
SELECT to_json(7)
SELECT to_csv(array(7))
SELECT c, from_csv(c, 'a STRING, b INT, _corrupt_record STRING') x, from_csv(c, 'a DOUBLE, b DECIMAL(3,1)', map('ignoreLeadingWhiteSpace', 'true', 'nullValue', '2')) y FROM VALUES ('x,1'), ('"x,\\"y",2'), ('1d, 2.55'), ('Inf'), ('a,1,extra'), (',+3'), ('"",'), ('"a"b,4'), (''), (NULL) AS t(c)
SELECT from_csv('TRUE|31.12.2030|2030-12-31T01:02:03Z', 'a BOOLEAN, b DATE, c TIMESTAMP', map('delimiter', '|', 'dateFormat', 'dd.MM.yyyy'))
SELECT from_csv(c, 'a INT', map('mode', 'FAILFAST')) FROM VALUES ('1'), ('one') AS t(c)
SELECT from_csv('1', 'a ARRAY<INT>')
SELECT schema_of_csv('7,7000000000,70000000000000000000,0.7,2030-01-01,2030-01-01 07:00:00,false,,seven')
SET spark.sql.session.timeZone = America/New_York
SELECT j, from_json(j, 'v TIMESTAMP') a FROM scalars
SELECT to_json(struct(day, ts)) a, to_json(struct(day, ts), map('timeZone', 'Asia/Tokyo', 'dateFormat', 'd MMM y')) b, to_csv(struct(day, ts), map('timestampFormat', 'HH:mm z')) c FROM VALUES (DATE '2024-02-29', TIMESTAMP '2024-07-01 10:00:00.1234') AS t(day, ts)
