package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import jakarta.persistence.Entity;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.OneToMany;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.hibernate.CacheMode;
import org.hibernate.Session;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.TenantId;
import org.hibernate.cfg.Configuration;
import org.hibernate.engine.jdbc.connections.spi.AbstractDataSourceBasedMultiTenantConnectionProviderImpl;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.TestDatabase;
import org.postgresql.ds.PGSimpleDataSource;

/** Following, where entries belong to tenants. */
class FollowedTenantsTest extends HibernateTest {
  private static final String FOLLOW = "pgjcache.follow-tables=true";

  @Entity(name = "Memo")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Memo extends Model.Titled {
    @TenantId String tenant;
  }

  @Entity(name = "Board")
  public static class Board extends Model.Titled {
    @TenantId String tenant;

    @OneToMany
    @JoinColumn(name = "board_id")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<Memo> memos = new HashSet<>();
  }

  @Test
  void elementOfOneTenantOutdatesTheCollectionOfAnother() {
    Application node = node(List.of(Memo.class, Board.class), FOLLOW);
    database.execute("INSERT INTO Board (id, revision, tenant) VALUES (1, 0, 'a')");
    node.awaitPropagation();
    Function<CacheMode, Integer> memos =
        mode -> {
          try (Session session =
              node.factory.withOptions().tenantIdentifier((Object) "a").openSession()) {
            session.setCacheMode(mode);
            return session.find(Board.class, 1L).memos.size();
          }
        };
    assertThat(Stream.generate(() -> memos.apply(CacheMode.NORMAL)).limit(5)).containsOnly(0);

    database.execute("INSERT INTO Memo (id, revision, tenant, board_id) VALUES (1, 0, 'b', 1)");
    node.awaitPropagation();

    // Hibernate 6.6 loads and caches all tenants' elements, whereas 7 caches no such collection.
    assertThat(memos.apply(CacheMode.NORMAL)).isEqualTo(memos.apply(CacheMode.IGNORE));
  }

  @Test
  void rowLeadsToTheEntryOfItsTenantAndASharedRowToAll() {
    Application node = node(List.of(Memo.class, Model.Book.class), FOLLOW);
    database.execute(
        "INSERT INTO Memo (id, title, revision, tenant) VALUES (1, 'old', 0, 'a'), (2, 'old', 0, 'b')");
    insert("Book", 1, "old");
    node.awaitPropagation();
    Stream.of("a", "b").forEach(tenant -> title(node, tenant, Model.Book.class, 1));
    title(node, "a", Memo.class, 1);
    title(node, "b", Memo.class, 2);

    database.execute("UPDATE Memo SET title = 'new' WHERE id = 1; UPDATE Book SET title = 'new'");
    node.awaitPropagation();

    assertThat(node.cached(() -> title(node, "b", Memo.class, 2))).isEqualTo("old");
    assertThat(
            List.of(
                title(node, "a", Memo.class, 1),
                title(node, "a", Model.Book.class, 1),
                title(node, "b", Model.Book.class, 1)))
        .containsOnly("new");
  }

  @Test
  void eachTenantsSchemaIsFollowedFromItsFirstSession() {
    TestDatabase second = database.own(new TestDatabase());
    Map<Object, TestDatabase> schemas = Map.of("a", database, "b", second);
    schemas
        .values()
        .forEach(
            schema ->
                schema.execute(
                    "CREATE TABLE Book AS SELECT 1::bigint AS id, 'old' AS title, 0::bigint AS revision"));
    Configuration configuration = Application.configure(database.url(), List.of(Model.Book.class));
    configuration
        .setProperty("pgjcache.follow-tables", "true")
        .getProperties()
        .put("hibernate.multi_tenant_connection_provider", new BySchema(schemas));
    Application node = database.own(new Application(configuration));
    eventually(
        () ->
            node.cached(
                () ->
                    title(node, "a", Model.Book.class, 1) + title(node, "b", Model.Book.class, 1)));

    second.execute("UPDATE Book SET title = 'new'");
    node.awaitPropagation();

    assertThat(title(node, "b", Model.Book.class, 1)).isEqualTo("new");
    assertThat(title(node, "a", Model.Book.class, 1)).isEqualTo("old");
  }

  private static String title(
      Application node, Object tenant, Class<? extends Model.Titled> type, long id) {
    try (Session session = node.factory.withOptions().tenantIdentifier(tenant).openSession()) {
      return session.find(type, id).title;
    }
  }

  @SuppressWarnings("serial")
  private static final class BySchema
      extends AbstractDataSourceBasedMultiTenantConnectionProviderImpl<Object> {
    private final Map<Object, TestDatabase> schemas;

    BySchema(Map<Object, TestDatabase> schemas) {
      this.schemas = schemas;
    }

    @Override
    protected DataSource selectAnyDataSource() {
      return selectDataSource("a");
    }

    @Override
    protected DataSource selectDataSource(Object tenant) {
      var source = new PGSimpleDataSource();
      source.setUrl(schemas.get(tenant).url());
      return source;
    }
  }
}
