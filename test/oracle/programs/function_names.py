"""The functions of pyspark.sql.functions that are not deprecated."""
import inspect

from pyspark.sql import functions


def record(spark):
    members = inspect.getmembers(functions, inspect.isfunction)
    return " ".join(name for name, function in members if ".. deprecated::" not in (function.__doc__ or "").split("Parameters")[0])
