package org.pgjcache.hibernate;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import jakarta.persistence.LockModeType;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.ThreadLocalRandom;
import org.hibernate.cfg.Configuration;
import org.pgjcache.hibernate.Model.Account;
import org.pgjcache.hibernate.Model.Book;
import org.pgjcache.hibernate.Model.Note;
import org.pgjcache.hibernate.Model.Titled;
import org.pgjcache.testkit.TestDatabase;
import org.pgjcache.testkit.Workload;

/** Entity updates and bulk HQL against finds and cached queries, for the two-JVM tests. */
public final class HibernateWorkload extends Workload {
  private final Application node;

  private HibernateWorkload() {
    // Hibernate's own pool keeps broken connections.
    var pool = new HikariConfig();
    pool.setJdbcUrl(
        System.getProperty("pgjcache.url")
            + (System.getProperty("pgjcache.url").contains("currentSchema")
                ? ""
                : "&prepareThreshold=0"));
    pool.setMaximumPoolSize(3);
    Configuration configuration =
        Application.configure("", List.of(Book.class, Note.class, Account.class));
    configuration.getProperties().remove("hibernate.connection.url");
    configuration
        .getProperties()
        .put("jakarta.persistence.nonJtaDataSource", new HikariDataSource(pool));
    node = new Application(configuration);
  }

  public static void main(String[] arguments) throws IOException {
    new HibernateWorkload().serve();
  }

  static void createTables(TestDatabase database) {
    for (String table : List.of("Book", "Note", "Account")) {
      database.execute(
          "CREATE TABLE "
              + table
              + " AS SELECT i::bigint AS id, '' AS title, 0::bigint AS revision FROM generate_series(0, "
              + KEYS
              + ") i");
    }
  }

  @Override
  protected void write(int key, long version) {
    node.write(
        session -> {
          if (version % 8 == 0) {
            session
                .createMutationQuery(
                    "update "
                        + type(key).getSimpleName()
                        + " set revision = :version where id = :id")
                .setParameter("version", version)
                .setParameter("id", (long) key)
                .executeUpdate();
          } else {
            session.find(type(key), (long) key).revision = version;
          }
        });
  }

  @Override
  protected OptionalLong read(int key) {
    return OptionalLong.of(
        node.factory.fromSession(
            session ->
                ThreadLocalRandom.current().nextInt(4) > 0
                    ? session.find(type(key), (long) key).revision
                    : session
                        .createQuery(
                            "select revision from " + type(key).getSimpleName() + " where id = :id",
                            Long.class)
                        .setParameter("id", (long) key)
                        .setCacheable(true)
                        .getSingleResult()));
  }

  @Override
  protected void increment() {
    node.write(
        session -> session.find(Account.class, 0L, LockModeType.PESSIMISTIC_WRITE).revision++);
  }

  @Override
  protected long counter() {
    return node.read(session -> session.find(Account.class, 0L).revision);
  }

  @Override
  protected long nearHits() {
    return node.nearHits();
  }

  private static Class<? extends Titled> type(int key) {
    return key < KEYS / 2 ? Book.class : Note.class;
  }
}
