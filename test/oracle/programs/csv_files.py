"""CSV options, modes and inference."""
import gzip
from functools import partial

from . import _files

COLUMNS_TO_INFER = [
    ["1", "-2", "+3"], ["1", "3000000000"], ["1", "1.5"], ["1e3", ".5"], ["12345678901234567890123", "1"], ["007"], ["0x10"],
    ["1_000"], ["NaN", "Inf", "-Inf"], ["inf"], ["1d", "2F"], [" 1", "2 "], ["true", "FALSE"], ["true", "1"], ["yes"], ["", ""],
    ["2020-01-02"], ["2020-02-30"], ["2020-1-2"], ["2020-01-02", "2020-01-02 03:04:05"], ["2020-01-02T03:04:05.123456+02:00"],
    ["2020-01-02", "1"], ["2020-01"], ["02/01/2020"], ['"1,000"'], ['"5"'], ["12345678901234567890123", "1.5"], ["1", "a", "2"],
]
VALUES_BY_TYPE = {
    "int": ["1", "+1", "1.6", "0x10", "1_000", " 1", "3000000000", "1e2", "-0"],
    "tinyint": ["127", "128"],
    "double": ["1", "1e400", "NaN", "nan", "Inf", "-Inf", "Infinity", " 2.5 ", "1d", "1_0", "."],
    "decimal(5,2)": ["1.005", "999.995", "1e2", '"1,00"', "x", " 1"],
    "boolean": ["true", "FALSE", "t", "1", " true"],
    "date": ["2020-01-02", "2020-1-2", "2020", "2020-01-02 03:04", "2020-02-30", "20200102"],
    "timestamp": ["2020-01-02", "2020-01-02T03:04:05Z", "2020-01-02 03:04:05.1+02:00", "2020-01-02 25:00:00"],
    "timestamp_ntz": ["2020-01-02 03:04:05", "2020-01-02T03:04:05+02:00"],
    "interval day": ["INTERVAL '2' DAY", "x"],
    "binary": ["abc"],
}
RAGGED = "1,a\n2\n3,c,extra\nx,d\n\n5,e"
EVERY_TYPE = """SELECT 1 i, 1e10 d, 0.1F f, 1.50 e, true b, DATE'2020-01-02' dt, TIMESTAMP'2020-01-02 03:04:05.678912' ts,
    TIMESTAMP_NTZ'2020-01-02 03:04:05' ntz, INTERVAL 1 DAY iv, 'a,b' s, CAST(NULL AS STRING) n, double('NaN') nan"""


def lines(values):
    return "".join(f"{index},{value}\n" for index, value in enumerate(values))


def record(spark):
    read = partial(_files.read, spark, "csv")
    write = partial(_files.write, spark, "csv")
    return {
        "reads": [
            *[read(lines(values), inferSchema=True) for values in COLUMNS_TO_INFER],
            *[read(lines(values), f"n int, v {type}") for type, values in VALUES_BY_TYPE.items()],
            *[read(RAGGED, "n int, s string", mode=mode) for mode in ["PERMISSIVE", "DROPMALFORMED", "FAILFAST"]],
            read(RAGGED, "n int, _corrupt_record string, s string"),
            read(RAGGED, "n int, s string, bad string", columnNameOfCorruptRecord="bad"),
            read(RAGGED, "n int, _corrupt_record int"),
            read(RAGGED),
            read("a,,A,b c\n1,2,3,4\n", header=True),
            read("\ufeffa,b\r\n1,2\r\n3,4\n", header=True, inferSchema=True),
            read("\n\na,b\n1,2\n", header=True),
            read("a,b\n", header=True, inferSchema=True),
            read({"1.csv": "a,b\n1,2\n", "2.csv": "a,b\n3.5,x"}, header=True, inferSchema=True),
            read({"1.csv.gz": gzip.compress(b"a,b\n1,2\n", mtime=0), "2.csv": "a,b\n3,4\n"}, header=True),
            read({"1.csv.gz": gzip.compress(RAGGED.encode(), mtime=0)}, "n int, s string"),
            *[read(f"1{sep}a,b\n", sep=sep) for sep in [";", "\t", "||", "§"]],
            read("1,'a,b'\n", quote="'"),
            read('1,"a\\"b"\n'),
            read('1,"a""b"\n', escape='"'),
            read('1,"a\nb"\n2,c\n', multiLine=True),
            read('1,"a\nb"\n2,c\n', multiLine=False),
            read('1,""\n2,\n3,NA\n', nullValue="NA"),
            read('1,""\n2,\n', emptyValue="none"),
            read("# note\n1,a\n#2,b\n", comment="#"),
            read(" 1 , a \n", ignoreLeadingWhiteSpace=True),
            read(" 1 , a \n", ignoreTrailingWhiteSpace=True),
            read("1,a;2,b", lineSep=";"),
            read("1,é\n".encode("latin-1"), encoding="ISO-8859-1"),
            read(b"1,\xff\n2,b\n"),
            read("1,?\n2,big\n", "n int, v double", nanValue="?", positiveInf="big"),
            read("1,02/01/2020\n2,x\n", "n int, v date", dateFormat="dd/MM/yyyy"),
            read("1,02/01/2020\n", inferSchema=True, dateFormat="dd/MM/yyyy"),
            read("1,02/01/2020 03:04\n", inferSchema=True, timestampFormat="dd/MM/yyyy HH:mm"),
            read("1,2020-01-02\n", inferSchema=True, preferDate=False),
            read("1,2020-06-02 03:04:05\n2,2020-06-02T03:04:05Z\n", inferSchema=True, zone="America/New_York"),
            read("1,2020-06-02 03:04:05\n2,2020-06-02T03:04:05Z\n", inferSchema=True, zone="America/New_York", timeZone="Asia/Tokyo"),
            read("1,02/01/2020 03:04\n", "n int, v timestamp", timestampFormat="dd/MM/yyyy HH:mm", timeZone="Europe/Athens"),
            read("1,2\n", "a array<int>, b int"),
        ],
        "writes": [
            write(EVERY_TYPE, header=True),
            write(EVERY_TYPE, zone="Asia/Kolkata", sep=";", nullValue="NA"),
            write(EVERY_TYPE, dateFormat="d MMM yyyy", timestampFormat="yyyy/MM/dd HH", timestampNTZFormat="HH:mm", lineSep="\r\n"),
            write(EVERY_TYPE, zone="Asia/Kolkata", timeZone="America/New_York"),
            write("SELECT 1 a, 'x' b", quoteAll=True, header=True),
            write("SELECT 'a\"b' a, 'x\\ny' b, '' c", escape='"'),
            write("SELECT 'a\"b' a", escape="\\"),
        ],
    }
