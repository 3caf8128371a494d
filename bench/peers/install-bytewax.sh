#!/usr/bin/env bash
# Installs Bytewax outside the checkout, once, and prints the path of its Python.
set -euo pipefail
home="${MILLRACE_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/millrace-tools}/bytewax"
[ -x "$home/bin/pip" ] || python3 -m venv "$home" >&2
"$home/bin/pip" install --quiet --disable-pip-version-check bytewax==0.21.1 >&2
echo "$home/bin/python"
