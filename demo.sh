#!/usr/bin/env bash
# Builds and runs the demo. It needs a JDK and Maven, and starts its own PostgreSQL unless PGJCACHE_URL is set.
set -euo pipefail
cd "$(dirname "$0")"

echo "Building..."
mvn --batch-mode --quiet --projects examples --also-make package -Dmaven.test.skip
exec "${JAVA_HOME:+$JAVA_HOME/bin/}java" -Dorg.jboss.logging.provider=slf4j \
  -cp "examples/target/classes:$(cat examples/target/classpath)" org.pgjcache.examples.demo.Demo
