package org.pgjcache.micrometer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import com.sun.net.httpserver.HttpServer;
import io.micrometer.core.instrument.Clock;
import io.micrometer.core.instrument.binder.cache.JCacheMetrics;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.micrometer.registry.otlp.OtlpConfig;
import io.micrometer.registry.otlp.OtlpMeterRegistry;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheConfiguration;
import org.pgjcache.PgCacheManager;
import org.pgjcache.testkit.TestDatabase;

class PgCacheMeterBinderTest {
  @AutoClose final TestDatabase database = new TestDatabase();
  final PgCacheManager manager =
      database.own(PgCacheManager.open(database.settings("statistics=true")));
  final PgCache<String, String> cache = manager.createCache("prices", new MutableConfiguration<>());

  @Test
  void metricsReachPrometheus() {
    var registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    var binder = new PgCacheMeterBinder(manager);
    binder.bindTo(registry);
    PgCache<String, String> late =
        manager.createCache("late", new PgCacheConfiguration<String, String>().enableMissFilter());
    binder.add("late", late.metrics());
    cache.getOrLoad("k", key -> "v");
    eventually(
        () -> {
          cache.get("k");
          late.get("absent");
          assertThat(List.of(cache.metrics().nearHits(), late.metrics().filterHits()))
              .doesNotContain(0L);
        });
    assertThat(registry.scrape())
        .contains(
            "pgjcache_reads_total{cache=\"prices\",result=\"hit\",source=\"near\"} "
                + cache.metrics().nearHits(),
            "pgjcache_reads_total{cache=\"late\",result=\"miss\",source=\"filter\"} "
                + late.metrics().filterHits(),
            "pgjcache_reads_total{cache=\"prices\",result=\"miss\",source=\"table\"} 1",
            "pgjcache_loads_seconds_count{cache=\"prices\"} 1",
            "pgjcache_feed{state=\"live\"} 1",
            "pgjcache_pool_connections{state=\"idle\"}",
            "pgjcache_near_used_bytes",
            "pgjcache_near_limit_bytes",
            "pgjcache_password_refreshes_total");
  }

  @Test
  void metricsReachAnOpenTelemetryCollector() throws Exception {
    var received = new CompletableFuture<String>();
    HttpServer collector =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    collector.createContext(
        "/v1/metrics",
        exchange -> {
          received.complete(new String(exchange.getRequestBody().readAllBytes(), ISO_8859_1));
          exchange.sendResponseHeaders(200, -1);
        });
    collector.start();
    database.own(() -> collector.stop(0));
    String collectorUrl = "http://127.0.0.1:" + collector.getAddress().getPort() + "/v1/metrics";
    OtlpConfig config = Map.of("otlp.url", collectorUrl)::get;
    var registry = new OtlpMeterRegistry(config, Clock.SYSTEM);
    new PgCacheMeterBinder(manager).bindTo(registry);
    registry.close();
    assertThat(received.get()).contains("pgjcache.reads", "pgjcache.acknowledgements", "prices");
  }

  @Test
  void micrometersOwnJCacheBinderReadsTheRealCounts() {
    var registry = new SimpleMeterRegistry();
    JCacheMetrics.monitor(registry, cache);
    cache.put("k", "v");
    cache.getAll(Set.of("k", "absent", "missing"));
    assertThat(registry.get("cache.gets").tag("result", "hit").functionCounter().count()).isOne();
    assertThat(registry.get("cache.gets").tag("result", "miss").functionCounter().count())
        .isEqualTo(2);
    assertThat(registry.get("cache.puts").functionCounter().count()).isOne();
  }
}
