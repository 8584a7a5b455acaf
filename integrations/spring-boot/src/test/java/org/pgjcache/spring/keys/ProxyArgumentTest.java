package org.pgjcache.spring.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.util.Objects;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.LazyInitializationException;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.PgCacheManager;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.cache.interceptor.SimpleKey;

/** The key that Spring makes of several arguments, when one of them is a Hibernate proxy. */
@Tag("system")
class ProxyArgumentTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @Entity(name = "Country")
  public static class Country {
    @Id Long id;
    String code;

    @Override
    @SuppressWarnings("EqualsGetClass") // takes no proxy for equal, which is the hard case
    public boolean equals(Object other) {
      return other != null
          && getClass() == other.getClass()
          && Objects.equals(code, ((Country) other).code);
    }

    @Override
    public int hashCode() {
      return Objects.hashCode(code);
    }
  }

  @Test
  void proxyAmongTheArgumentsHasTheEntryOfItsEntity() {
    database.execute(
        "CREATE TABLE country (id bigint, code text); INSERT INTO country VALUES (1, 'NZ'), (2, 'PE')");
    SessionFactory factory =
        database.own(
            new Configuration()
                .setProperty("hibernate.connection.url", database.url())
                .setProperty("hibernate.cache.use_second_level_cache", "false")
                .addAnnotatedClass(Country.class)
                .buildSessionFactory());
    Cache<SimpleKey, String> cache =
        database
            .own(PgCacheManager.open(database.settings()))
            .createCache("names", new MutableConfiguration<>());
    var byEntity =
        new SimpleKey(factory.fromSession(session -> session.find(Country.class, 1L)), "en");

    factory.inSession(
        session -> {
          var byProxy = new SimpleKey(session.getReference(Country.class, 1L), "en");
          cache.put(byProxy, "New Zealand");
          assertThat(cache.get(byEntity)).isEqualTo("New Zealand");
          assertThat(cache).singleElement().extracting(Cache.Entry::getKey).isEqualTo(byEntity);
          assertThat(cache.get(new SimpleKey(session.getReference(Country.class, 2L), "en")))
              .isNull();

          cache.put(byEntity, "Aotearoa");
          assertThat(cache.get(byProxy)).isEqualTo("Aotearoa");
          assertThat(cache.remove(byProxy)).isTrue();
          assertThat(cache.get(byEntity)).isNull();
        });

    Country detached = factory.fromSession(session -> session.getReference(Country.class, 1L));
    var unloadable = new SimpleKey(new Shipment(detached), "en");
    assertThatThrownBy(() -> cache.remove(unloadable))
        .isInstanceOf(LazyInitializationException.class);
  }

  /** Spring hashes the arguments as it makes the key, which must not load the proxy here. */
  record Shipment(Country to) {
    @Override
    public int hashCode() {
      return 1;
    }
  }
}
