#!/usr/bin/env bash
# Installs the servers that the connectors' tests start, once and outside the checkout, and prints the folder of the jars.
# Usage: install.sh kafka|s3|hdfs|jdbc-drivers|databases
set -euo pipefail
home="${MILLRACE_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/millrace-tools}"
mkdir -p "$home"
# Test files run side by side, and neither apt nor Maven takes turns by itself.
exec 9>"$home/install.lock"
flock 9

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

debian() {
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

# Only the programs: neither database gets a system service that listens on its usual port.
databases() {
  if ! compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null; then
    local settings=/etc/postgresql-common/createcluster.conf
    debian postgresql-common
    as_root pg_conftool "$settings" set create_main_cluster false
    debian postgresql
    as_root pg_conftool "$settings" remove create_main_cluster
  fi
  [ -x /usr/sbin/mariadbd ] && command -v my_print_defaults >/dev/null || debian mariadb-server-core mariadb-client-core
}

# Copies Maven artifacts, each given as GROUP:NAME:VERSION, and all that they need into one folder.
jars() {
  local folder="$home/$1-$(echo "$*" | cksum | cut -d' ' -f1)"
  shift
  if [ ! -d "$folder" ]; then
    command -v java >/dev/null || debian default-jre-headless
    command -v mvn >/dev/null || debian maven
    local work
    work=$(mktemp -d "$home/work-XXXXXX")
    {
      echo '<project><modelVersion>4.0.0</modelVersion><groupId>t</groupId><artifactId>t</artifactId><version>1</version><dependencies>'
      printf '%s\n' "$@" |
        sed -E 's|(.*):(.*):(.*)|<dependency><groupId>\1</groupId><artifactId>\2</artifactId><version>\3</version></dependency>|'
      echo '</dependencies></project>'
    } >"$work/pom.xml"
    mvn -q -B -Dstyle.color=never -f "$work/pom.xml" dependency:copy-dependencies -DincludeScope=runtime -DoutputDirectory=lib >&2
    mv "$work/lib" "$folder"
    rm -rf "$work"
  fi
  echo "$folder"
}

case "$1" in
  kafka) jars kafka org.apache.kafka:kafka_2.13:4.4.0 org.slf4j:slf4j-simple:1.7.36 ;;
  s3) jars s3 org.gaul:s3proxy:2.9.0 ;;
  jdbc-drivers) jars jdbc-drivers org.postgresql:postgresql:42.7.8 com.mysql:mysql-connector-j:9.4.0 ;;
  hdfs) jars hdfs org.apache.hadoop:hadoop-{common,hdfs,hdfs-client}:3.5.0 ;;
  databases) databases ;;
  *) echo "There is no server named $1." >&2 && exit 2 ;;
esac
