package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.PersistenceContext;
import jakarta.servlet.ServletRequest;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.spring.app.TestApplication;
import org.pgjcache.spring.app.TestApplication.Item;
import org.pgjcache.spring.internal.transaction.WebRequestFilter;
import org.pgjcache.spring.stock.Node;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** An entity that was loaded earlier is as old as a snapshot, at any isolation level. */
@Tag("system")
class PersistenceContextTest extends TwoNodesTest {
  static class Names {
    @PersistenceContext EntityManager entities;

    @Cacheable(cacheNames = "names", key = "#p0")
    public String plain(long id) {
      return uncached(id);
    }

    @Cacheable(cacheNames = "names", key = "#p0", sync = true)
    public String synced(long id) {
      return uncached(id);
    }

    @CachePut(cacheNames = "items", key = "#p0")
    public Item managed(long id) {
      return entities.find(Item.class, id);
    }

    public String uncached(long id) {
      return entities.find(Item.class, id).name;
    }

    @Transactional
    @CacheEvict(cacheNames = "names", key = "#p0")
    public void rename(long id, String name) {
      entities.find(Item.class, id).name = name;
    }
  }

  private final Map<String, Object> attributes = new HashMap<>();

  @Override
  Node start() {
    database.execute(
        "CREATE TABLE IF NOT EXISTS item (id bigint PRIMARY KEY, name text CHECK (name <> ''))");
    return new Node(
        new SpringApplicationBuilder(TestApplication.class, Names.class)
            .web(WebApplicationType.NONE)
            .properties(
                "spring.datasource.url=" + database.url(),
                "spring.main.banner-mode=off",
                "logging.level.root=off")
            .run());
  }

  @BeforeEach
  void insert() {
    attributes.clear();
    database.execute("INSERT INTO item VALUES (" + id + ", 'old')");
  }

  @ParameterizedTest
  @ValueSource(strings = {"transaction", "request", "transaction in a request", "no transaction"})
  void entityFromBeforeAnEvictionIsNotKept(String lifetime) throws Exception {
    Names names = first.bean(Names.class);
    Runnable loadAndLose =
        () -> {
          names.uncached(id);
          elsewhere(() -> second.bean(Names.class).rename(id, "new"));
        };
    Runnable read =
        () -> assertThat(List.of(names.plain(id), names.synced(id))).containsOnly("old");
    switch (lifetime) {
      case "transaction" ->
          first.commit(
              () -> {
                loadAndLose.run();
                read.run();
              });
      case "no transaction" ->
          first
              .transaction(TransactionDefinition.PROPAGATION_SUPPORTS)
              .executeWithoutResult(
                  status -> {
                    loadAndLose.run();
                    read.run();
                  });
      case "request" ->
          inRequest(
              () -> {
                loadAndLose.run();
                read.run();
              });
      default ->
          inRequest(
              () -> {
                loadAndLose.run();
                first.commit(read);
              });
    }
    attributes.clear();
    inRequest(() -> assertThat(names.synced(id)).isEqualTo("new"));
    assertThat(second.nativeCache("names").get((long) id)).isEqualTo("new");
  }

  @Test
  void entityThatChangesAfterItWasPutIsNotKeptAsItWas() {
    Names names = first.bean(Names.class);
    first.commit(() -> names.managed(id));
    assertThat(second.nativeCache("items").get((long) id)).extracting("name").isEqualTo("old");
    first.commit(() -> names.managed(id).name = "new");
    assertThat(second.nativeCache("items").get((long) id)).isNull();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void keyThatWasEvictedIsCachedAgainWithoutATransaction(boolean sync) {
    Names names = first.bean(Names.class);
    first.cache("names").evict((long) id);
    for (int call = 0; call < 3; call++) {
      first
          .transaction(TransactionDefinition.PROPAGATION_SUPPORTS)
          .executeWithoutResult(
              status -> {
                names.uncached(id);
                assertThat(sync ? names.synced(id) : names.plain(id)).isEqualTo("old");
              });
    }
    assertThat(second.nativeCache("names").get((long) id)).isEqualTo("old");
  }

  @Test
  void flushThatFailsAtTheCommitFreesTheKey() {
    Names names = first.bean(Names.class);
    assertThatThrownBy(() -> names.rename(id, "")).hasStackTraceContaining("check constraint");
    assertThat(names.plain(id)).isEqualTo("old");
    assertThat(second.nativeCache("names").get((long) id)).isEqualTo("old");
  }

  /** Does around the work what Spring does for {@code spring.jpa.open-in-view}. */
  private void inRequest(Runnable work) throws Exception {
    var request =
        (ServletRequest)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {ServletRequest.class},
                (proxy, method, arguments) ->
                    arguments.length == 1
                        ? attributes.get(arguments[0])
                        : attributes.put((String) arguments[0], arguments[1]));
    EntityManagerFactory factory = first.bean(EntityManagerFactory.class);
    new WebRequestFilter()
        .doFilter(
            request,
            null,
            (same, response) -> {
              try (EntityManager entities = factory.createEntityManager()) {
                TransactionSynchronizationManager.bindResource(
                    factory, new EntityManagerHolder(entities));
                work.run();
              } finally {
                TransactionSynchronizationManager.unbindResource(factory);
              }
            });
  }
}
