package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.hibernate.Session;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.pgjcache.hibernate.Model.Book;
import org.pgjcache.testkit.FaultyProxy;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;

/** Factories that share a cache table, and whose tables of one name hold different rows. */
class SourceTest extends HibernateTest {
  private static final String BOOK =
      "CREATE TABLE Book AS SELECT 1::bigint AS id, '%s'::text AS title, 0::bigint AS revision";

  private final Application first = node();

  @BeforeEach
  void insertFirstBook() {
    insert("Book", 1, "first");
  }

  @Test
  void defaultSchemasNeverMix() {
    assertApart(node("hibernate.default_schema=" + otherSchema().schema()));
  }

  @Test
  void searchPathsNeverMix() {
    assertApart(reading(otherSchema().url()));
  }

  @Test
  void serversNeverMixThoughTheirDatabasesAndSchemasHaveOneName() {
    PostgresServer server = database.own(new PostgresServer());
    database
        .own(new TestDatabase(server.url()))
        .execute(
            "CREATE SCHEMA %1$s; SET search_path = %1$s; ".formatted(database.schema())
                + BOOK.formatted("second"));
    assertApart(reading(server.url() + "&currentSchema=" + database.schema()));
  }

  @Test
  void databasesNeverMix() {
    PostgresServer server = database.own(new PostgresServer());
    TestDatabase admin = database.own(new TestDatabase(server.url()));
    admin.execute("CREATE DATABASE other");
    String other = server.url().replace("/postgres?", "/other?");
    admin.execute("SET search_path = public; " + BOOK.formatted("first"));
    database
        .own(new TestDatabase(other))
        .execute("SET search_path = public; " + BOOK.formatted("second"));
    assertApart(reading(server.url()), reading(other));
  }

  @Test
  void rolesNeverMixUnderRowLevelSecurityEvenIfTheyCannotReadTheServersIdentifier() {
    PostgresServer server = database.own(new PostgresServer());
    TestDatabase rows = database.own(new TestDatabase(server.url()));
    rows.execute(
        BOOK.formatted("first")
            + """
            ; INSERT INTO Book VALUES (1, 'second', 0);
            ALTER TABLE Book ENABLE ROW LEVEL SECURITY;
            CREATE POLICY own ON Book USING (title = current_user);
            CREATE ROLE first LOGIN; CREATE ROLE second LOGIN;
            REVOKE ALL ON FUNCTION pg_control_system FROM PUBLIC;
            GRANT SELECT ON Book TO PUBLIC; GRANT USAGE ON SCHEMA\s"""
            + rows.schema()
            + " TO PUBLIC");
    assertApart(
        reading(rows.url().replace("user=postgres", "user=first")),
        reading(rows.url().replace("user=postgres", "user=second")));
  }

  @Test
  void twoUrlsOfOneDatabaseShareTheirEntries() throws Exception {
    PostgresServer server = database.own(new PostgresServer());
    TestDatabase rows = database.own(new TestDatabase(server.url()));
    rows.execute(BOOK.formatted("shared"));
    FaultyProxy proxy = database.own(new FaultyProxy(server.port()));
    Application direct = reading(rows.url());
    Application proxied = reading(rows.url().replace(":" + server.port(), ":" + proxy.port()));
    assertThat(both(direct)).isEqualTo("shared[shared]");
    assertThat(proxied.cached(() -> both(proxied))).isEqualTo("shared[shared]");
  }

  @Test
  void factoryThatMayNotConnectAtTheStartLearnsItsSourceFromASession() {
    assertApart(
        node(
            "hibernate.connection.url=" + otherSchema().url(),
            "pgjcache.url=" + database.url(),
            "hibernate.boot.allow_jdbc_metadata_access=false",
            "hibernate.dialect=org.hibernate.dialect.PostgreSQLDialect"));
  }

  @Test
  void rowThatTenantsShareIsFreshForAllOnceOneHasWrittenOrAnyoneEvicted() {
    Application node = node(List.of(Model.Book.class, Model.Secret.class));
    BiFunction<Object, Function<Model.Book, String>, String> as =
        (tenant, work) -> {
          try (Session session =
              node.factory.withOptions().tenantIdentifier(tenant).openSession()) {
            session.beginTransaction();
            String title = work.apply(session.find(Model.Book.class, 1L));
            session.getTransaction().commit();
            return title;
          }
        };
    assertThat(as.apply("a", book -> book.title)).isEqualTo("first");

    assertThat(as.apply("b", book -> book.title = "new")).isEqualTo("new");
    assertThat(as.apply("a", book -> book.title)).isEqualTo("new");

    database.execute("UPDATE Book SET title = 'newer'");
    node.factory.getCache().evictEntityData(Model.Book.class, 1L);
    assertThat(as.apply("a", book -> book.title)).isEqualTo("newer");
  }

  @Test
  void cachedQueryMissesOnceAFieldHasAnotherType() {
    database.execute("CREATE TABLE Stock AS SELECT 1::bigint AS id, 7 AS amount");
    Application old = node(List.of(OldStock.class));
    Application wider = node(List.of(OtherStock.class));
    Function<Session, Object> amount =
        session ->
            session
                .createQuery("select amount from Stock", Object.class)
                .setCacheable(true)
                .getSingleResult();
    for (int round = 0; round < 2; round++) {
      assertThat(old.read(amount)).isEqualTo(7);
      assertThat(wider.read(amount)).isEqualTo(7L);
    }
    assertThat(old.cached(() -> old.read(amount))).isEqualTo(7);
    wider.write(session -> session.find(OtherStock.class, 1L).amount = 8L);
    assertThat(old.read(amount)).isEqualTo(8);
  }

  private TestDatabase otherSchema() {
    TestDatabase other = database.own(new TestDatabase());
    other.execute(BOOK.formatted("second"));
    return other;
  }

  private Application reading(String url) {
    return node("hibernate.connection.url=" + url, "pgjcache.url=" + database.url());
  }

  private void assertApart(Application second) {
    assertApart(first, second);
  }

  private static void assertApart(Application one, Application other) {
    for (int round = 0; round < 3; round++) {
      assertThat(both(one)).isEqualTo("first[first]");
      assertThat(both(other)).isEqualTo("second[second]");
    }
    eventually(() -> assertThat(other.cached(() -> both(other))).isEqualTo("second[second]"));
  }

  private static String both(Application node) {
    return node.title(Book.class, 1) + node.titles();
  }

  /** The two have the same initials, from which Hibernate makes the aliases in its SQL. */
  @Entity(name = "Stock")
  public static class OldStock {
    @Id long id;
    Integer amount;
  }

  @Entity(name = "Stock")
  public static class OtherStock {
    @Id long id;
    Long amount;
  }
}
