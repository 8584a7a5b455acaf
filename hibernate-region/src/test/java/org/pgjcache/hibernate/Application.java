package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.SharedSessionContract;
import org.hibernate.cfg.Configuration;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.transaction.jta.platform.internal.NoJtaPlatform;
import org.hibernate.stat.Statistics;
import org.pgjcache.CacheMetrics;

/** One node of a Hibernate application. */
final class Application implements AutoCloseable {
  final SessionFactory factory;

  Application(Configuration configuration) {
    factory = configuration.buildSessionFactory();
  }

  /** Configures Hibernate with the one line that an application adds. */
  static Configuration configure(String url, List<Class<?>> entities) {
    var configuration =
        new Configuration()
            .setProperty("hibernate.connection.url", url)
            .setProperty("hibernate.cache.region.factory_class", "pgjcache")
            .setProperty("hibernate.cache.use_query_cache", "true")
            .setProperty("hibernate.generate_statistics", "true")
            .setProperty("hibernate.transaction.jta.platform", NoJtaPlatform.class.getName())
            .setProperty("hibernate.session.events.log", "false");
    entities.forEach(configuration::addAnnotatedClass);
    return configuration;
  }

  static <T extends Model.Titled> T titled(Class<T> type, long id, String title) {
    try {
      T entity = type.getConstructor().newInstance();
      entity.id = id;
      entity.title = title;
      return entity;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  Statistics statistics() {
    return factory.getStatistics();
  }

  Map<String, CacheMetrics> metrics() {
    // Nodes of the last release run this too.
    return ((PgRegionFactory)
            factory.unwrap(SessionFactoryImplementor.class).getCache().getRegionFactory())
        .regionMetrics();
  }

  void awaitPropagation() {
    PgRegionFactory.of(factory).awaitPropagation();
  }

  void write(Consumer<Session> work) {
    factory.inTransaction(work);
  }

  <T> T read(Function<Session, T> work) {
    return factory.fromTransaction(work);
  }

  String title(Class<? extends Model.Titled> type, long id) {
    return read(
        session ->
            Optional.ofNullable(session.find(type, id)).map(entity -> entity.title).orElse(null));
  }

  List<String> titles() {
    return read(Application::titles);
  }

  static List<String> titles(SharedSessionContract session) {
    return session
        .createQuery("select title from Book order by id", String.class)
        .setCacheable(true)
        .list();
  }

  /** Returns what the work returns, having checked that it ran no SQL. */
  <T> T cached(Supplier<T> work) {
    long before = statistics().getPrepareStatementCount();
    T result = work.get();
    assertThat(statistics().getPrepareStatementCount()).as("statements").isEqualTo(before);
    return result;
  }

  /** Finds until a local copy answers. */
  void makeNear(Class<? extends Model.Titled> type, long id) {
    eventually(
        () -> {
          long before = nearHits();
          cached(() -> title(type, id));
          assertThat(nearHits()).isGreaterThan(before);
        });
  }

  long nearHits() {
    return metrics().values().stream().mapToLong(CacheMetrics::nearHits).sum();
  }

  @Override
  public void close() {
    factory.close();
  }
}
