#!/usr/bin/env bash
# Installs Apache Spark outside the checkout, once, and prints the path of its Python. Needs Python 3.10+ and Java 17+.
set -euo pipefail
home="${MILLRACE_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/millrace-tools}/spark"
version=4.3.0
if ! "$home/bin/python" -c "import pyspark, sys; sys.exit(pyspark.__version__ != '$version')" 2>/dev/null; then
  python3 -m venv "$home" >&2
  "$home/bin/pip" install --quiet "pyspark[connect]==$version" >&2
fi
echo "$home/bin/python"
