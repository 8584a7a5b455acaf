package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Optional;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.region.Regions;

class NamePrefixTest extends DatabaseTest {
  @Test
  void applicationsWithDifferentPrefixesShareNothingAndKeepTheirNames() {
    PgCacheManager manager = node("name-prefix=shop.", "cache.c.time-to-live=1h");
    PgCache<String, String> shop = manager.createCache("c", new MutableConfiguration<>());
    PgCache<String, String> billing = cache("name-prefix=billing.");
    shop.put("k", "shop's");
    billing.put("k", "billing's");
    billing.clear();

    assertThat(cache("name-prefix=shop.").get("k")).isEqualTo("shop's");
    assertThat(cache().get("k")).isNull();
    assertThat(shop.ttl("k")).isInstanceOf(TimeToLive.Remaining.class);
    assertThat(database.column("SELECT namespace FROM pgjcache_entries")).containsExactly("shop.c");
    assertThat(manager.getCacheNames()).containsExactly(shop.getName()).containsExactly("c");
    shop.close();
    assertThat(manager.getCacheNames()).isEmpty();
  }

  @Test
  void regionsTakeThePrefixToo() {
    database
        .own(
            new Regions(
                database.settings("name-prefix=shop."),
                Optional::empty,
                getClass().getClassLoader(),
                kryo -> {}))
        .region("items", "items");
    assertThat(database.column("SELECT namespace FROM pgjcache_entries"))
        .containsExactly("shop.items");
  }

  @Test
  void prefixCountsTowardsTheLongestName() {
    assertThatThrownBy(() -> cache("name-prefix=shop.", "max-cache-name-length=5"))
        .hasMessageContaining("max-cache-name-length");
  }
}
