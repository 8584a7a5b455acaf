#!/usr/bin/env bash
# Usage: benchmarks/run.sh [quick | full | growth | churn | following | memory | weights | snapshot [SECONDS] | smoke [CASES] | CASES]
# CASES is a regular expression for whole names. A smoke run only shows that its cases work.
# Needs redis-server on the path. docs/performance.md explains the modes.
set -euo pipefail
cd "$(dirname "$0")/.."
mode=${1:-quick}
heap=$([[ $mode = growth || $mode = memory ]] && echo 256m || echo 1g)

mvn --batch-mode --quiet --projects benchmarks --also-make package -Dmaven.test.skip
exec "${JAVA_HOME:+$JAVA_HOME/bin/}java" "-Xms$heap" "-Xmx$heap" -XX:+AlwaysPreTouch -Dorg.jboss.logging.provider=slf4j \
  -cp "benchmarks/target/classes:$(cat benchmarks/target/classpath)" org.pgjcache.benchmarks.Main "$mode" "${@:2}"
