#!/usr/bin/env bash
# Installs the servers that the connectors' tests start, once and outside the checkout, and prints the folder of the jars.
# Usage: install.sh kafka|s3|hdfs|jdbc-drivers|databases
set -euo pipefail
home="${MILLRACE_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/millrace-tools}"
mkdir -p "$home"

debian() {
  local root=()
  [ "$(id -u)" = 0 ] || root=(sudo)
  # Test files run side by side, and apt takes no turns by itself.
  flock "$home/apt.lock" "${root[@]}" sh -c \
    'apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"' sh "$@" >&2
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
    flock "$home/maven.lock" mvn -q -B -Dstyle.color=never -f "$work/pom.xml" dependency:copy-dependencies -DincludeScope=runtime -DoutputDirectory=lib >&2
    [ -d "$folder" ] || mv "$work/lib" "$folder"
    rm -rf "$work"
  fi
  echo "$folder"
}

case "$1" in
  kafka) jars kafka org.apache.kafka:kafka_2.13:4.4.0 org.slf4j:slf4j-simple:1.7.36 ;;
  s3) jars s3 org.gaul:s3proxy:2.9.0 ;;
  jdbc-drivers) jars jdbc-drivers org.postgresql:postgresql:42.7.8 com.mysql:mysql-connector-j:9.4.0 ;;
  hdfs) jars hdfs org.apache.hadoop:hadoop-{common,hdfs,hdfs-client}:3.5.0 ;;
  databases)
    compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || debian postgresql
    [ -x /usr/sbin/mariadbd ] && command -v mariadb-install-db >/dev/null || debian mariadb-server
    ;;
  *) echo "There is no server named $1." >&2 && exit 2 ;;
esac
