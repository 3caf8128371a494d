"""Runs the calls in dataframes.txt."""
import contextlib
import io
import re
from pathlib import Path

from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, Window, functions as F
from pyspark.sql.types import DataType

JAVA_NAMES = {
    "equalTo": "__eq__", "notEqual": "__ne__", "lt": "__lt__", "leq": "__le__", "gt": "__gt__", "geq": "__ge__",
    "plus": "__add__", "minus": "__sub__", "multiply": "__mul__", "divide": "__truediv__", "mod": "__mod__",
}


def as_python(call):
    call = re.sub(r"(?<!F)\.col\(", ".__getitem__(", call)
    return re.sub(rf"\.({'|'.join(JAVA_NAMES)})\(", lambda match: f".{JAVA_NAMES[match[1]]}(", call)


def answer(call, names):
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed):
            result = eval(as_python(call), names)
            if not isinstance(result, DataFrame):
                return {"printed": printed.getvalue()} if result is None else {"value": result}
            result.show(100, False)
        return {"schema": result.schema.treeString(), "table": printed.getvalue()}
    except PySparkException as error:
        return {"error": error.getCondition()}


def record(spark):
    names = {"spark": spark, "F": F, "Window": Window, "DataType": DataType}
    names.update(null=None, true=True, false=False, NaN=float("nan"))
    steps = []
    for line in Path(__file__).with_suffix(".txt").read_text("utf-8").split("\n"):
        definition = re.fullmatch(r"(\w+) = (.*)", line)
        if definition:
            names[definition[1]] = eval(definition[2], names)
            steps.append({"define": definition[1], "call": definition[2]})
        elif line and not line.startswith("#"):
            steps.append({"call": line, **answer(line, names)})
    return steps
