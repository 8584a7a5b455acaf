package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.util.List;
import java.util.function.UnaryOperator;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.Hibernate;
import org.hibernate.LazyInitializationException;
import org.hibernate.SessionFactory;
import org.hibernate.bytecode.enhance.spi.DefaultEnhancementContext;
import org.hibernate.bytecode.internal.BytecodeProviderInitiator;
import org.hibernate.cfg.Configuration;
import org.hibernate.engine.transaction.jta.platform.internal.NoJtaPlatform;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.PgCacheManager;
import org.pgjcache.testkit.TestDatabase;

/** With bytecode enhancement a reference is no subclass, but an entity that has only its id yet. */
class EnhancedProxyKeyTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void referenceHasTheEntryOfItsEntity() throws Exception {
    Class<?> city = enhance("EnhancedCity");
    database.execute(
        """
        CREATE TABLE city (id bigint, name text, motto text);
        INSERT INTO city VALUES (1, 'Lima', 'a'), (2, 'Oslo', 'b')
        """);
    SessionFactory factory =
        database.own(
            new Configuration()
                .setProperty("hibernate.connection.url", database.url())
                .setProperty("hibernate.cache.use_second_level_cache", "false")
                .setProperty("hibernate.transaction.jta.platform", NoJtaPlatform.class.getName())
                .addAnnotatedClass(city)
                .buildSessionFactory());
    Cache<Object, String> cache =
        database
            .own(PgCacheManager.open(database.settings()))
            .createCache("answers", new MutableConfiguration<>());
    Object entity = factory.fromSession(session -> session.find(city, 1L));
    Object detached = factory.fromSession(session -> session.getReference(city, 1L));
    assertThat(List.of(detached.getClass(), Hibernate.isInitialized(detached)))
        .containsExactly(city, false);

    for (UnaryOperator<Object> holder :
        List.<UnaryOperator<Object>>of(
            part -> part, part -> List.of(part, 1), ProxyKeyTest.Search::new)) {
      factory.inSession(session -> cache.put(holder.apply(session.getReference(city, 1L)), "Peru"));
      assertThat(cache.get(holder.apply(entity))).isEqualTo("Peru");
      assertThat(cache)
          .singleElement()
          .extracting(Cache.Entry::getKey)
          .isEqualTo(holder.apply(entity));
      factory.inSession(
          session -> {
            assertThat(cache.get(holder.apply(session.getReference(city, 2L)))).isNull();
            assertThat(cache.remove(holder.apply(session.getReference(city, 1L)))).isTrue();
          });
      assertThatThrownBy(() -> cache.remove(holder.apply(detached)))
          .isInstanceOf(LazyInitializationException.class);
    }
  }

  private Class<?> enhance(String name) throws Exception {
    try (InputStream file = getClass().getResourceAsStream(name + ".class")) {
      return MethodHandles.lookup()
          .defineClass(
              BytecodeProviderInitiator.buildDefaultBytecodeProvider()
                  .getEnhancer(new DefaultEnhancementContext())
                  .enhance(getClass().getPackageName() + "." + name, file.readAllBytes()));
    }
  }
}
