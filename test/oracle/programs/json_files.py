"""JSON files: inference, conversions, modes and the written text."""
import gzip
from functools import partial

from . import _files

TO_INFER = [
    '{"b":1,"a":"x","C":null}\n{"d":[],"e":{},"b":2.5}',
    '{"a":{"y":1,"x":[1,null]}}\n{"a":{"z":{"k":true}}}\n{"a":null}',
    '{"a":[{"x":1},{"y":"s"}]}\n{"a":[]}\n{"a":[null]}',
    '{"a":1}\n{"a":"x"}\n{"a":{"k": 1.50}}\n{"a":[1, 2]}\n{"a":true}',
    '{"a":12345678901234567890123}\n{"a":1}',
    '{"a":9223372036854775808,"b":-9223372036854775808,"c":1e2,"d":-0}',
    '{"a":12345678901234567890123}\n{"a":1.5}',
    '{"a":""}\n{"a":1}',
    '{"a":"","b":""}\n{"a":{"x":1}}',
    '{"a":[[1],[2.5]],"b":[1,"x"],"c":[{}]}',
    '{"a":"2020-01-02","b":"2020-01-02T03:04:05Z","c":"1"}',
    '{"a.b":1,"c d":{"e\\"f":2},"$":3,"*":4,"é/~":5,"0":6}',
    '{"a":1,"A":2}',
    '{"":1}',
    '{}\n{}',
    '[{"a":1},{"a":2}]\n{"a":3}\n[]',
    '{"a":1}\n{"a":\n{"a":3}',
    '{"a":1}\n5\n"x"\nnull\n[1]\n[{"a":2},null]',
    '{"a":1} {"a":2}\n{"a":3} junk\n{"a":4},',
    '{"a":1,}\n{"a":[1,],"b":2}\n{"a":2}',
    "{'a':'single'}\n{a:1}\n{\"a\":01}\n{\"a\":1 /* c */}",
    '{"a":NaN,"b":-Infinity}\n{"a":nan}\n{"a":1}',
    '{"a":"\\u00e9\\ud83d\\ude00\\n\\u0000"}\n{"a":"tab\there"}\n{"a":"\\q"}',
    '\ufeff{"a":1}\r\n\r\n   \r\n{"a":2}\n{"a":3}\r{"a":4}',
    '{\n  "a": 1\n}\n{"a":2}',
]
VALUES = ["1", "-1.50", "1e2", "3000000000", '"1"', '""', '"NaN"', "true", "null", "[1]", '{"x": 1}']
VALUES_BY_TYPE = {
    **{type: VALUES for type in ["int", "bigint", "double", "float", "decimal(5,1)", "boolean", "string", "array<int>", "struct<x:int>"]},
    "tinyint": ["127", "128", "300"],
    "decimal(38,20)": ["0.12345678901234567891", "123456789012345678.5"],
    "date": ['"2020-01-02"', '"2020-1-2"', '"2020-01-02T03:04"', '"x"', '""', "5"],
    "timestamp": ['"2020-01-02"', '"2020-01-02T03:04:05.123456+02:00"', '"2020-01-02 03:04:05"', '"x"', "5", "5.5"],
    "timestamp_ntz": ['"2020-01-02T03:04:05"', "5"],
    "binary": ['"QUJD"', '"!"', "1"],
    "map<string,int>": ['{"x":1,"y":null}', "{}", '{"x":"a"}', "[1]"],
    "array<struct<x:int,y:array<string>>>": ['[{"x":1,"y":["a",null]},null,{}]', '[{"x":"a","y":["b"]}]', '{"x":1}'],
    "struct<x:int,y:struct<z:string>>": ['{"x":"a","y":{"z":"b"}}', '{"X":1,"y":{}}', '{"y":3}'],
    "interval day": ["\"INTERVAL '2' DAY\""],
}
BROKEN = '{"a":1,"b":"x"}\n{"a":"one","b":"y"}\n{"a":3,"b":\n{"a":4,"extra":0}\n'
LENIENT = "{'a':1}\n{a:2}\n{\"a\":03}\n{\"a\":4 /* c */}\n{\"a\":NaN}\n{\"b\":\"\\q\"}\n{\"b\":\"\t\"}\n{\"a\":8}"
FLAGS = ["allowComments", "allowUnquotedFieldNames", "allowNumericLeadingZeros", "allowBackslashEscapingAnyCharacter", "allowUnquotedControlChars"]
EVERY_TYPE = """SELECT 1 i, 1e10 d, 0.1F f, 1.50 e, true b, DATE'2020-01-02' dt, TIMESTAMP'2020-01-02 03:04:05.678912' ts,
    TIMESTAMP_NTZ'2020-01-02 03:04:05' ntz, INTERVAL 1 DAY iv, 'é"\\\\\\n\\u0001/,' `s "`, NULL n, double('NaN') nan, X'414243' bin,
    array(1, NULL) a, map(1, NULL) m, named_struct('x', NULL, 'y', array(named_struct('z', 1))) st"""


def record(spark):
    read = partial(_files.read, spark, "json")
    write = partial(_files.write, spark, "json")
    return {
        "reads": [
            *[read(text) for text in TO_INFER],
            *[
                read("".join(f'{{"n":{n},"v":{value},"z":0}}\n' for n, value in enumerate(values)), f"n int, v {type}, z int, _corrupt_record string")
                for type, values in VALUES_BY_TYPE.items()
            ],
            *[read(BROKEN, schema, mode=mode) for mode in ["PERMISSIVE", "DROPMALFORMED", "FAILFAST"] for schema in ["a int, b string", None]],
            read(BROKEN, "bad string, a int", columnNameOfCorruptRecord="bad"),
            read(BROKEN, columnNameOfCorruptRecord="bad"),
            read(BROKEN, "a int, _corrupt_record int"),
            read('{"A":1}\n{"a":2,"a":3}', "a int, _corrupt_record string"),
            *[read(LENIENT, **{flag: True}) for flag in FLAGS],
            read(LENIENT, allowSingleQuotes=False, allowNonNumericNumbers=False),
            read('{"a":1.50,"b":[true],"c":{"d":2}}', primitivesAsString=True),
            read('{"a":1.50,"b":1e-50,"c":"2.5"}\n{"a":100}', prefersDecimal=True),
            read('{"a":1,"b":null,"c":[],"d":{"e":null}}', dropFieldIfAllNull=True),
            read('{"a":"2020-01-02T03:04:05","b":"x"}', inferTimestamp=True),
            read('{"d":"02/01/2020","t":"02/01/2020 03"}', "d date, t timestamp", dateFormat="dd/MM/yyyy", timestampFormat="dd/MM/yyyy HH"),
            read('{"t":"2020-06-02 03:04:05"}\n{"t":"2020-06-02T03:04:05Z"}', "t timestamp", zone="America/New_York"),
            read('{"t":"2020-06-02 03:04:05"}', "t timestamp", timeZone="Asia/Tokyo"),
            read('{"a":1};{"a":\n2}', lineSep=";"),
            read('{"a":"é"}'.encode("latin-1"), encoding="ISO-8859-1", lineSep="\n"),
            read(b'{"a":"\xe9"}\n{"a":"e"}', mode="DROPMALFORMED"),
            read({"1.json.gz": gzip.compress(BROKEN.encode(), mtime=0), "2.json": '{"c":1}'}),
            read({"p=1/1.json": '{"a":1,"p":7}', "p=2/2.json": '[{"a":2},{"a":3}]'}),
            *[
                read(text, multiLine=True)
                for text in ['{\n "a": 1\n}\n', '[{\r\n"a": 1\r\n},\r\n{"a": 2}]', '[\n {"a": 1},\n {"a": 2.5, "b": {"c": "],"}}\n]', "[]"]
            ],
            *[read(text, "a int, _corrupt_record string", multiLine=True) for text in ['{"a":1,\n"b":', '{"a":\n"x"}', " \n"]],
            read('[{"a":1},\n{"a":', "a int", multiLine=True, mode="FAILFAST"),
            read('{"a":1}', "a interval"),
        ],
        "writes": [
            write(EVERY_TYPE),
            write(EVERY_TYPE, zone="Asia/Kolkata", ignoreNullFields=False, compression="gzip"),
            write(EVERY_TYPE, dateFormat="d MMM yyyy", timestampFormat="yyyy/MM/dd HH", timestampNTZFormat="HH:mm", lineSep="\r\n"),
            write("SELECT CAST(NULL AS INT) a, 1 p", ["p"]),
            write("SELECT 1 a WHERE false"),
            write("SELECT make_interval(1) a"),
            write("SELECT struct() a"),
            write("SELECT named_struct('a', 1, 'A', 2) s"),
        ],
    }
