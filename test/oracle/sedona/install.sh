#!/usr/bin/env bash
# Installs Apache Sedona outside the checkout, once, and prints the path of its Python. Needs Python, Java and Maven.
# Sedona 1.9 fails to register its functions on Spark 4.3, so it has a Spark 4.1 of its own.
set -euo pipefail
home="${MILLRACE_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/millrace-tools}/sedona"
sedona=1.9.1
if ! "$home/bin/python" -c "import pyspark" 2>/dev/null; then
  python3 -m venv "$home" >&2
  "$home/bin/pip" install --quiet "pyspark==4.1.*" >&2
fi
jars=$("$home/bin/python" -c "import pyspark; print(pyspark.__path__[0])")/jars
if [ ! -f "$jars/sedona-spark-shaded-4.1_2.13-$sedona.jar" ]; then
  mvn -q -B dependency:copy -Dartifact="org.apache.sedona:sedona-spark-shaded-4.1_2.13:$sedona" -DoutputDirectory="$jars" >&2
fi
echo "$home/bin/python"
