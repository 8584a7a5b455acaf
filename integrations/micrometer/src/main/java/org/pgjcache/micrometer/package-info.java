/** Publishes pgjcache's metrics to Micrometer, and so to Prometheus, OpenTelemetry and the rest. */
@NullMarked
package org.pgjcache.micrometer;

import org.jspecify.annotations.NullMarked;
