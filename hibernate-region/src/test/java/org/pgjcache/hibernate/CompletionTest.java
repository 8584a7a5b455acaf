package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.pgjcache.testkit.Waiting.eventually;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.OneToMany;
import java.lang.reflect.Method;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.hibernate.Session;
import org.hibernate.SharedSessionContract;
import org.hibernate.StatelessSession;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.Formula;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.Model.Book;
import org.pgjcache.hibernate.Model.Shelf;

/** However a transaction ends, its locks last exactly as long as it can still commit. */
class CompletionTest extends HibernateTest {
  private final Application reader = node();

  @BeforeEach
  void insertOldBook() {
    insert("Book", 1, "old");
  }

  @ParameterizedTest
  @ValueSource(strings = {"entity", "bulk", "stateless"})
  void commitThatTimesOutAndThenSucceedsLeavesNothingStale(String way) throws Exception {
    assumeTrue(isHibernate7() || !way.equals("stateless"));
    Application impatient =
        node(
            "hibernate.connection.url=" + database.url() + "&socketTimeout=1",
            "pgjcache.url=" + database.url(),
            "pgjcache.lock-timeout=5s");
    AutoCloseable gate = holdCommits();

    assertThatThrownBy(
            () -> {
              switch (way) {
                case "entity" ->
                    impatient.write(session -> session.find(Book.class, 1L).title = "new");
                case "bulk" -> impatient.write(CompletionTest::updateInBulk);
                default ->
                    impatient.factory.inStatelessTransaction(
                        session -> session.update(Application.titled(Book.class, 1, "new")));
              }
            })
        .hasStackTraceContaining("timed out");
    assertThat(both()).isEqualTo("old[old]");
    gate.close();
    eventually(() -> assertThat(database.column("SELECT title FROM Book")).containsExactly("new"));

    assertThat(both()).isEqualTo("new[new]");
    eventually(() -> assertThat(reader.cached(this::both)).isEqualTo("new[new]"));
  }

  @Test
  void commitThatTheServerRefusedIsNeverCachedThoughItsSessionGoesOn() {
    database.execute("ALTER TABLE Book ADD UNIQUE (title) INITIALLY DEFERRED");
    try (Session session = node().factory.openSession()) {
      session.beginTransaction();
      session.find(Book.class, 1L).title = "twice";
      session.persist(Application.titled(Book.class, 2, "twice"));
      assertThatThrownBy(() -> session.getTransaction().commit())
          .hasStackTraceContaining("duplicate key");
      session.clear();
      session.beginTransaction();
      session.getTransaction().commit();
    }
    assertThat(both()).isEqualTo("old[old]");
    assertThat(reader.title(Book.class, 2)).isNull();
  }

  @Test
  void queryCachingResumesAtTheCommitOfAChildSessionsWrite() {
    node("pgjcache.lock-timeout=1h")
        .write(
            parent -> {
              try (Session child = parent.sessionWithOptions().connection().openSession()) {
                child.find(Book.class, 1L).title = "new";
                child.flush();
              }
              assertThat(both()).isEqualTo("old[old]");
            });
    assertCachingResumes("new[new]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"insert", "update", "upsert", "delete", "bulk"})
  void statelessSessionsWriteOutdatesCachedQueriesAtItsCommit(String write) {
    assumeTrue(isHibernate7() || write.equals("bulk"), "6.6 reports no other");
    node("pgjcache.lock-timeout=1h")
        .factory
        .inStatelessTransaction(
            session -> {
              both();
              switch (write) {
                case "insert" -> session.insert(Application.titled(Book.class, 2, "new"));
                case "update" -> session.update(Application.titled(Book.class, 1, "new"));
                case "upsert" -> session.upsert(Application.titled(Book.class, 1, "new"));
                case "delete" -> session.delete(Application.titled(Book.class, 1, "old"));
                default -> updateInBulk(session);
              }
              assertThat(both()).isEqualTo("old[old]");
            });
    String expected =
        switch (write) {
          case "insert" -> "old[old, new]";
          case "delete" -> "null[]";
          default -> "new[new]";
        };
    assertThat(both()).isEqualTo(expected);
    eventually(() -> reader.cached(reader::titles));
  }

  @ParameterizedTest
  @ValueSource(strings = {"hql", "sql", "child"})
  void statelessSessionsBulkStatementOnAnUncachedEntityOutdatesItsQueries(String way) {
    assumeTrue(isHibernate7() || !way.equals("child"), "on 6.6 it shares no connection");
    database.execute("CREATE TABLE Draft (LIKE Book); INSERT INTO Draft VALUES (1, 0, 'old')");
    Application node = node(List.of(Draft.class), "pgjcache.lock-timeout=1h");
    Supplier<String> title =
        () ->
            node.read(
                session ->
                    session
                        .createQuery("select title from Draft", String.class)
                        .setCacheable(true)
                        .uniqueResult());
    Consumer<StatelessSession> update =
        session -> {
          String text = "update Draft set title = 'new'";
          (way.equals("sql")
                  ? session.createNativeMutationQuery(text)
                  : session.createMutationQuery(text))
              .executeUpdate();
          assertThat(title.get()).isEqualTo("old");
        };
    eventually(() -> node.cached(title));

    if (way.equals("child")) {
      node.write(
          parent -> {
            try (StatelessSession child = statelessChildOf(parent)) {
              node.factory.openStatelessSession().close();
              update.accept(child);
            }
          });
    } else {
      node.factory.inStatelessTransaction(update);
    }

    assertThat(title.get()).isEqualTo("new");
    eventually(() -> node.cached(title));
  }

  @Test
  void collectionThatIsEvictedAutomaticallyStaysLockedAfterAnUnansweredCommit() throws Exception {
    database.execute(
        "CREATE TABLE Series (id bigint); INSERT INTO Series VALUES (1); ALTER TABLE Book ADD series bigint");
    List<Class<?>> entities = List.of(Series.class, Book.class);
    Application watcher = node(entities);
    Supplier<Integer> size =
        () -> watcher.read(session -> session.find(Series.class, 1L).books.size());
    Application impatient =
        node(
            entities,
            "hibernate.connection.url=" + database.url() + "&socketTimeout=1",
            "hibernate.cache.auto_evict_collection_cache=true",
            "pgjcache.url=" + database.url());
    AutoCloseable gate = holdCommits();
    assertThatThrownBy(
            () ->
                impatient.write(
                    session -> {
                      execute(session, "UPDATE Book SET series = 1");
                      session.find(Book.class, 1L).title = "new";
                    }))
        .hasStackTraceContaining("timed out");
    assertThat(size.get()).isZero();

    gate.close();

    eventually(() -> assertThat(database.column("SELECT title FROM Book")).containsExactly("new"));
    assertThat(size.get()).isOne();
  }

  @Test
  void statelessSessionsWriteOutsideATransactionEndsWithTheSession() {
    assumeTrue(isHibernate7());
    assertCachingResumes("old[old]");
    node("pgjcache.lock-timeout=1h", "hibernate.connection.autocommit=true")
        .factory
        .inStatelessSession(
            session -> {
              session.update(Application.titled(Book.class, 1, "new"));
              assertThat(both()).isEqualTo("new[new]");
            });
    assertCachingResumes("new[new]");
  }

  @Test
  void rolledBackDeleteOfAnUncachedRowLeavesNoTraceInACollectionOrFormula() {
    database.execute(
        "CREATE TABLE Folder (id bigint); INSERT INTO Folder VALUES (1); CREATE TABLE Draft (LIKE Book, folder bigint); INSERT INTO Draft VALUES (1, 0, 'old', 1)");
    Application node =
        node(List.of(Folder.class, Draft.class), "hibernate.cache.use_query_cache=false");
    try (Session session = node.factory.openSession()) {
      session.beginTransaction();
      session.remove(session.find(Draft.class, 1L));
      session.flush();
      assertThat(session.find(Folder.class, 1L).drafts).isEmpty();
      session.getTransaction().rollback();
    }

    node.write(
        session -> {
          Folder folder = session.find(Folder.class, 1L);
          assertThat(List.of(folder.size, folder.drafts.size())).containsExactly(1, 1);
        });
  }

  @Test
  void lockOfARefreshOutsideATransactionEndsWithTheSession() {
    try (Session session = node("pgjcache.lock-timeout=1h").factory.openSession()) {
      session.refresh(session.find(Book.class, 1L));
    }

    assertCachingResumes("old[old]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"reads", "inserts"})
  void sessionOnASuppliedConnectionLeavesNothingOfARolledBackTransaction(String guest) {
    assumeTrue(isHibernate7() || guest.equals("reads"));
    Book book = Application.titled(Book.class, 2, "uncommitted");
    try (Session owner = reader.factory.openSession()) {
      owner.beginTransaction();
      if (guest.equals("reads")) {
        owner.persist(book);
        owner.flush();
        owner.doWork(
            connection -> {
              try (Session session =
                  reader.factory.withOptions().connection(connection).openSession()) {
                session.find(Book.class, 2L);
                Application.titles(session);
              }
            });
      } else {
        owner.doWork(
            connection -> {
              try (StatelessSession session = reader.factory.openStatelessSession(connection)) {
                session.insert(book);
              }
            });
        owner.find(Book.class, 2L);
        Application.titles(owner);
      }
      owner.getTransaction().rollback();
    }

    assertThat(reader.title(Book.class, 2)).isNull();
    assertThat(reader.titles()).containsExactly("old");
  }

  @Test
  void statelessSessionsChangeOfANaturalIdIsSeen() {
    assumeTrue(isHibernate7());
    database.execute("INSERT INTO Shelf (id, version, code) VALUES (1, 0, 'A')");
    Supplier<Shelf> shelfA =
        () -> reader.read(session -> session.bySimpleNaturalId(Shelf.class).load("A"));
    assertThat(shelfA.get()).isNotNull();
    reader.factory.inStatelessTransaction(
        session -> {
          Shelf shelf = session.get(Shelf.class, 1L);
          shelf.code = "B";
          session.update(shelf);
        });
    assertThat(shelfA.get()).isNull();
  }

  private static void updateInBulk(SharedSessionContract session) {
    session.createMutationQuery("update Book set title = 'new'").executeUpdate();
  }

  private void assertCachingResumes(String expected) {
    assertThat(both()).isEqualTo(expected);
    eventually(() -> assertThat(reader.cached(this::both)).isEqualTo(expected));
  }

  private String both() {
    return reader.title(Book.class, 1) + reader.titles();
  }

  /** The tests are compiled against 6.6, which lacks these methods. */
  private static StatelessSession statelessChildOf(Session parent) {
    try {
      Method options = SharedSessionContract.class.getMethod("statelessWithOptions");
      Object builder =
          options.getReturnType().getMethod("connection").invoke(options.invoke(parent));
      return (StatelessSession) options.getReturnType().getMethod("open").invoke(builder);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  @Entity(name = "Draft")
  public static class Draft extends Model.Titled {}

  @Entity(name = "Folder")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Folder {
    @Id long id;

    @Formula("(SELECT count(*) FROM Draft)")
    int size;

    @OneToMany
    @JoinColumn(name = "folder")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<Draft> drafts = new HashSet<>();
  }

  @Entity(name = "Series")
  public static class Series {
    @Id long id;

    @OneToMany
    @JoinColumn(name = "series")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<Book> books = new HashSet<>();
  }
}
