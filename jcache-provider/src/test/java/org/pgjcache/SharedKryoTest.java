package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.esotericsoftware.kryo.Kryo;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;

/** Caches share instances of Kryo, and none gets another's settings by that. */
class SharedKryoTest extends DatabaseTest {
  private record Price(int cents) {}

  @Test
  void cachesWithLikeSettingsNeedNoKryoOfTheirOwn() {
    var made = new AtomicInteger();
    Properties settings = database.settings("allowed-classes=org.pgjcache.**");
    settings.put("pgjcache.kryo-customizer", (Consumer<Kryo>) kryo -> made.incrementAndGet());
    PgCacheManager manager = database.own(PgCacheManager.open(settings));
    open(manager, "first").put("k", new Price(1));
    int before = made.get();

    for (int i = 0; i < 20; i++) {
      PgCache<String, Object> cache = open(manager, "c" + i);
      cache.put("k", new Price(i));
      assertThat(cache.get("k")).isEqualTo(new Price(i));
    }

    assertThat(made).hasValue(before);
  }

  @Test
  void eachCacheKeepsItsOwnAllowedClasses() {
    PgCacheManager manager =
        node("cache.ours.allowed-classes=org.pgjcache.**", "cache.theirs.allowed-classes=com.**");
    open(manager, "any").put("k", new Price(1));
    open(manager, "ours").put("k", new Price(1));
    assertThatThrownBy(() -> open(manager, "theirs").put("k", new Price(1)))
        .hasMessageContaining("pgjcache.allowed-classes");
  }

  private static PgCache<String, Object> open(PgCacheManager manager, String name) {
    return manager.createCache(name, new MutableConfiguration<>());
  }
}
