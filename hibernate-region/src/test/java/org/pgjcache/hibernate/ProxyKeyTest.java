package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.serializers.FieldSerializer;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import jakarta.persistence.PersistenceException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.Hibernate;
import org.hibernate.LazyInitializationException;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.engine.transaction.jta.platform.internal.NoJtaPlatform;
import org.hibernate.proxy.HibernateProxy;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.pgjcache.PgCacheManager;
import org.pgjcache.testkit.TestDatabase;

/**
 * A proxy in the key of an ordinary cache, as when a cached method is passed a lazy association.
 */
@SuppressWarnings({"EqualsGetClass", "UnusedVariable"})
class ProxyKeyTest {
  private static TestDatabase database;
  private static SessionFactory factory;
  private static PgCacheManager manager;
  private static Cache<Object, String> cache;

  /** Its equals is written with proxies in mind. */
  @Entity(name = "Customer")
  public static class Customer {
    @Id Long id;
    String name;

    @ManyToOne(fetch = FetchType.LAZY)
    Country home;

    @ManyToOne(fetch = FetchType.LAZY)
    Country work;

    @OneToMany(mappedBy = "customer")
    List<Account> accounts = new ArrayList<>();

    public Long getId() {
      return id;
    }

    public String getName() {
      return name;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Customer that && id != null && id.equals(that.getId());
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  @Entity(name = "Member")
  public static class Member extends Customer {}

  /** Its equals is what an IDE writes, and takes no proxy for equal. */
  @Entity(name = "Country")
  public static class Country {
    @Id Long id;
    String code;

    @Override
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

  /** Its equals compares a lazy association. */
  @Entity(name = "Account")
  public static class Account {
    @Id Long id;

    @ManyToOne(fetch = FetchType.LAZY)
    Customer customer;

    @ManyToOne(fetch = FetchType.LAZY)
    Country country;

    @Override
    public boolean equals(Object other) {
      return other instanceof Account that && Objects.equals(country, that.country);
    }

    @Override
    public int hashCode() {
      return Objects.hashCode(country);
    }
  }

  @Entity(name = "Note")
  public static class Note {
    @Id Long id;
  }

  record Page(Object of, int number) {}

  static final class Search {
    final Object within;

    Search(Object within) {
      this.within = within;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Search that && Objects.equals(within, that.within);
    }

    @Override
    public int hashCode() {
      return Objects.hashCode(within);
    }
  }

  /** Its equals looks at what the entity's own does not. */
  static final class Greeting {
    final Object audit = new Object();
    final Customer customer;

    Greeting(Customer customer) {
      this.customer = customer;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Greeting that && customer.getName().equals(that.customer.getName());
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  @BeforeAll
  static void start() {
    database = new TestDatabase();
    factory = database.own(factory("create-only"));
    database.execute(
        """
        INSERT INTO country (id, code) VALUES (1, 'NZ'), (2, 'PE');
        INSERT INTO customer (dtype, id, name, home_id, work_id)
          VALUES ('Member', 1, 'Kim', 1, 2), ('Customer', 2, 'Kim', 1, 2), ('Customer', 3, 'Lee', 1, 2);
        INSERT INTO account (id, customer_id, country_id) VALUES (1, 1, 1), (2, 1, 2);
        INSERT INTO note VALUES (1)
        """);
    manager = database.own(PgCacheManager.open(database.settings()));
    cache = manager.createCache("answers", new MutableConfiguration<>());
  }

  @AfterAll
  static void stop() throws Exception {
    database.close();
  }

  @BeforeEach
  void empty() {
    cache.clear();
  }

  static Stream<Arguments> keys() {
    List<Named<UnaryOperator<Object>>> holders =
        List.of(
            Named.of("alone", part -> part),
            Named.of("in a list", part -> List.of("en", part)),
            Named.of("in a set", part -> Set.of("en", part)),
            Named.of("in a map", part -> Map.of(part, Optional.of(part))),
            Named.of("in an array", part -> new Object[] {part}),
            Named.of("in a record", part -> new Page(part, 2)),
            Named.of("in a class", Search::new),
            Named.of(
                "deep inside", part -> new Page(new Search(List.of(new Page(part, 2), part)), 1)));
    return Stream.of(Customer.class, Country.class, Account.class)
        .flatMap(type -> holders.stream().map(holder -> Arguments.of(type, holder)));
  }

  @ParameterizedTest
  @MethodSource("keys")
  void proxyHasTheEntryOfItsEntity(Class<?> type, UnaryOperator<Object> holder) {
    Object entityKey = holder.apply(entity(type, 1));
    cache.put(entityKey, "by entity");
    List<String> texts = database.column("SELECT key FROM pgjcache_entries");

    assertThat(withProxy(type, 1, proxy -> cache.get(holder.apply(proxy)))).contains("by entity");
    assertThat(withProxy(type, 2, proxy -> cache.get(holder.apply(proxy)))).isEmpty();
    assertThat(withProxy(type, 1, proxy -> cache.remove(holder.apply(proxy)))).contains(true);
    assertThat(cache.get(entityKey)).isNull();

    Object loaded =
        withProxy(
                type,
                1,
                proxy -> {
                  cache.put(holder.apply(proxy), "by proxy");
                  return proxy;
                })
            .orElseThrow();
    assertThat(database.column("SELECT key FROM pgjcache_entries")).isEqualTo(texts);
    assertThat(cache.get(entityKey)).isEqualTo("by proxy");
    assertThat(cache.get(holder.apply(loaded))).isEqualTo("by proxy");
    assertThat(cache).singleElement().extracting(Cache.Entry::getKey).isEqualTo(entityKey);
    assertThat(cache.remove(entityKey)).isTrue();
  }

  @ParameterizedTest
  @MethodSource("keys")
  void proxyThatCannotBeLoadedThrowsHibernatesException(
      Class<?> type, UnaryOperator<Object> holder) {
    Object detached = withProxy(type, 1, proxy -> proxy).orElseThrow();
    assertThatThrownBy(() -> cache.remove(holder.apply(detached)))
        .isInstanceOf(LazyInitializationException.class);
  }

  @Test
  void keyThatReadsThroughTheProxyGoesByWhatItReads() {
    cache.put(new Greeting(entity(Customer.class, 2)), "Hello, Kim");
    assertThat(withProxy(Customer.class, 2, proxy -> cache.get(new Greeting(proxy))))
        .contains("Hello, Kim");
    assertThat(withProxy(Customer.class, 3, proxy -> cache.get(new Greeting(proxy)))).isEmpty();

    Customer detached = withProxy(Customer.class, 2, proxy -> proxy).orElseThrow();
    assertThatThrownBy(() -> cache.remove(new Greeting(detached)))
        .isInstanceOf(LazyInitializationException.class);
  }

  @Test
  void whatEqualsIgnoresIsNotLoaded() {
    Customer customer =
        factory.fromSession(
            session -> {
              Customer found = session.find(Customer.class, 1L);
              cache.put(found, "kept");
              assertThat(cache.get(new Search(found))).isNull();
              return found;
            });
    assertThat(
            Stream.of(customer.home, customer.work, customer.accounts)
                .map(Hibernate::isInitialized))
        .containsOnly(false);
    assertThat(cache.get(customer)).isEqualTo("kept");
  }

  @Test
  void storedKeyOutlivesTheFactoryThatMadeItsProxies() {
    try (SessionFactory gone = factory("none")) {
      gone.inSession(session -> cache.put(session.getReference(Customer.class, 2L), "kept"));
    }
    Customer customer = entity(Customer.class, 2);
    assertThat(cache).singleElement().extracting(Cache.Entry::getKey).isEqualTo(customer);
    assertThat(cache.remove(customer)).isTrue();
  }

  @Test
  void proxyOfAMissingRowIsNoRefusalOfItsClass() {
    assertThatThrownBy(() -> withProxy(Country.class, 404, cache::remove))
        .isInstanceOf(PersistenceException.class)
        .hasMessageContaining("404");
  }

  @Test
  void proxyOfAnEntityWithoutEqualsIsRefusedLikeTheEntity() {
    assertThatThrownBy(() -> withProxy(Note.class, 1, cache::get))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("cannot use a " + Note.class.getName() + " as a key");
  }

  @Test
  void entitysOwnSerializerIsGivenTheEntity() {
    var settings = database.settings();
    Consumer<Kryo> byFields =
        kryo -> kryo.addDefaultSerializer(Country.class, FieldSerializer.class);
    settings.put("pgjcache.kryo-customizer", byFields);
    try (var other = PgCacheManager.open(settings)) {
      Cache<Object, String> customized =
          other.createCache("customized", new MutableConfiguration<>());
      withProxy(Country.class, 1, proxy -> customized.putIfAbsent(proxy, "kept"));
      assertThat(customized)
          .singleElement()
          .extracting(Cache.Entry::getKey)
          .isEqualTo(entity(Country.class, 1));
      customized.clear();
    }
  }

  private static SessionFactory factory(String schemaAction) {
    var configuration =
        new Configuration()
            .setProperty("hibernate.connection.url", database.url())
            .setProperty("hibernate.hbm2ddl.auto", schemaAction)
            .setProperty("hibernate.cache.use_second_level_cache", "false")
            .setProperty("hibernate.transaction.jta.platform", NoJtaPlatform.class.getName());
    Stream.of(Customer.class, Member.class, Country.class, Account.class, Note.class)
        .forEach(configuration::addAnnotatedClass);
    return configuration.buildSessionFactory();
  }

  /** Returns an entity with no proxy in what its equals compares. */
  private static <T> T entity(Class<T> type, long id) {
    return factory.fromSession(
        session -> {
          if (type == Account.class) {
            session.find(Country.class, id);
          }
          return session.find(type, id);
        });
  }

  private static <T, R> Optional<R> withProxy(Class<T> type, long id, Function<T, R> work) {
    try (Session session = factory.openSession()) {
      T proxy = session.getReference(type, id);
      assertThat(proxy instanceof HibernateProxy && !Hibernate.isInitialized(proxy)).isTrue();
      return Optional.ofNullable(work.apply(proxy));
    }
  }
}
