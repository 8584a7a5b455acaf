package org.pgjcache.spring.internal.actuator;

import java.util.Map;
import java.util.function.BiFunction;
import javax.cache.CacheException;
import org.pgjcache.PgCacheManager;

/** Up if the database answers. A feed that is down only makes reads slower, so it is a detail. */
record HealthCheck(String status, Map<String, String> details) {
  static HealthCheck of(PgCacheManager manager) {
    try {
      manager.ping();
      return new HealthCheck("UP", Map.of("feed", manager.metrics().feedState().name()));
    } catch (CacheException | IllegalStateException e) {
      return new HealthCheck("DOWN", Map.of("error", String.valueOf(e.getMessage())));
    }
  }

  <H> H report(BiFunction<String, Map<String, String>, H> health) {
    return health.apply(status, details);
  }
}
