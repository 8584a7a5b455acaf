package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.pgjcache.testkit.Waiting.eventually;

import jakarta.persistence.Entity;
import java.util.List;
import java.util.function.Function;
import org.hibernate.CacheMode;
import org.hibernate.Session;
import org.hibernate.StatelessSession;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.Immutable;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.Model.Book;
import org.pgjcache.hibernate.Model.Note;
import org.pgjcache.hibernate.Model.Shelf;

/** Which loads fill the cache, and that the others write nothing. */
class FillingTest extends HibernateTest {
  @ParameterizedTest
  @ValueSource(strings = {"strong", "off"})
  void queriesOverCachedEntitiesWriteNothing(String mode) {
    Application node = node("pgjcache.near-cache=" + mode);
    insertBooks();
    loadBooks(node);
    // Beginning to hold a key locks its row, once.
    eventually(
        () -> {
          long tableHits = node.metrics().get("books").tableHits();
          loadBooks(node);
          assertThat(mode.equals("off") || node.metrics().get("books").tableHits() == tableHits)
              .isTrue();
        });
    List<String> versions = rowVersions();
    long stores = node.metrics().get("books").stores().count();

    for (int i = 0; i < 100; i++) {
      loadBooks(node);
    }

    assertThat(node.statistics().getSecondLevelCachePutCount()).isEqualTo(100);
    assertThat(rowVersions()).hasSize(100).isEqualTo(versions);
    assertThat(node.metrics().get("books").stores().count()).isEqualTo(stores);
  }

  @Test
  void queriesOverCachedEntitiesKeepTheirCopiesAndCountNoPuts() {
    Application node = node();
    insertBooks();
    for (int id = 1; id <= 100; id++) {
      node.makeNear(Book.class, id);
    }
    long puts = node.statistics().getSecondLevelCachePutCount();
    long tableHits = node.metrics().get("books").tableHits();

    loadBooks(node);
    node.cached(() -> node.title(Book.class, 50));

    assertThat(node.statistics().getSecondLevelCachePutCount()).isEqualTo(puts);
    assertThat(node.metrics().get("books").tableHits()).isEqualTo(tableHits);
  }

  @Test
  void transactionLocksAndUnlocksAllItsEntitiesInOneStatementEach() {
    Application node = node();
    Application other = node();
    insertBooks();
    other.makeNear(Book.class, 1);
    other.makeNear(Book.class, 100);
    var books = node.metrics().get("books");

    node.factory.inTransaction(
        session -> {
          session.setCacheMode(CacheMode.GET);
          List<Book> all = session.createQuery("from Book", Book.class).list();
          session.setCacheMode(CacheMode.NORMAL);
          all.forEach(book -> book.title = "new");
          session.flush();
          assertThat(books.stores().count()).isOne();
        });

    assertThat(books.stores().count()).isEqualTo(2);
    assertThat(other.cached(() -> other.title(Book.class, 1) + other.title(Book.class, 100)))
        .isEqualTo("newnew");
  }

  @Test
  void minimalPutsLookBeforeEachPut() {
    Application node = node("pgjcache.near-cache=off", "hibernate.cache.use_minimal_puts=true");
    insertBooks();
    loadBooks(node);
    loadBooks(node);
    assertThat(node.statistics().getSecondLevelCachePutCount()).isEqualTo(100);
  }

  @Test
  void statelessSessionFillsTheCache() {
    assumeTrue(isHibernate7(), "on 6.6 it ignores the cache");
    Application node = node();
    insert("Book", 1, "old");
    node.factory.inStatelessTransaction(
        session -> {
          session.get(Book.class, 1L);
          Application.titles(session);
        });
    assertThat(node.cached(() -> node.title(Book.class, 1) + node.titles())).isEqualTo("old[old]");
  }

  @Test
  void statelessSessionsQueryIsNotCachedBeforeItsCommit() {
    Application node = node();
    insert("Book", 1, "old");
    try (StatelessSession session = node.factory.openStatelessSession()) {
      session.beginTransaction();
      execute(session, "UPDATE Book SET title = 'uncommitted'");
      Application.titles(session);
      session.getTransaction().rollback();
    }
    assertThat(node.titles()).containsExactly("old");
  }

  @Test
  void transactionThatOpensAQueryRegionFillsIt() {
    Application node = node();
    insert("Book", 1, "old");
    Function<Session, List<String>> query =
        session ->
            session
                .createQuery("select title from Book", String.class)
                .setCacheable(true)
                .setCacheRegion("fresh")
                .list();
    node.read(query);
    assertThat(node.cached(() -> node.read(query))).containsExactly("old");
  }

  @Test
  void transactionThatHasEvictedFillsTheCacheAtItsCommit() {
    Application node = node();
    insert("Book", 1, "old");
    node.write(
        session -> {
          execute(session, "UPDATE Book SET title = 'new'");
          node.factory.getCache().evictAllRegions();
          session.find(Book.class, 1L);
          Application.titles(session);
          assertThat(rowVersions()).isEmpty();
        });
    assertThat(node.cached(() -> node.title(Book.class, 1) + node.titles())).isEqualTo("new[new]");
  }

  @Test
  void transactionThatHasEvictedCachesANaturalIdThatItLookedUp() {
    Application node = node();
    database.execute("INSERT INTO Shelf (id, version, code) VALUES (1, 0, 'A')");
    Function<Session, Shelf> shelfA = session -> session.bySimpleNaturalId(Shelf.class).load("A");
    node.write(
        session -> {
          node.factory.getCache().evictAllRegions();
          assertThat(shelfA.apply(session)).isNotNull();
        });
    assertThat(node.cached(() -> node.read(shelfA)).id).isOne();
  }

  @Test
  void transactionThatHasEvictedFillsNothingIfItRollsBack() {
    Application node = node();
    insert("Book", 1, "old");
    try (Session session = node.factory.openSession()) {
      session.beginTransaction();
      execute(session, "UPDATE Book SET title = 'uncommitted'");
      node.factory.getCache().evictAllRegions();
      session.find(Book.class, 1L);
      Application.titles(session);
      session.getTransaction().rollback();
    }
    assertThat(node.title(Book.class, 1) + node.titles()).isEqualTo("old[old]");
  }

  @Test
  void transactionThatHasEvictedFillsNothingFromAnOlderSnapshot() {
    Application node = node();
    insert("Book", 1, "old");
    node.write(
        session -> {
          execute(session, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1");
          database.execute("UPDATE Book SET title = 'new'");
          node.factory.getCache().evictAllRegions();
          assertThat(session.find(Book.class, 1L).title).isEqualTo("old");
          Application.titles(session);
        });
    assertThat(node.title(Book.class, 1) + node.titles()).isEqualTo("new[new]");
  }

  @Test
  void transactionThatHasEvictedFillsNothingFromAnOlderCursor() {
    Application node = node();
    insertBooks();
    node.write(
        session -> {
          try (var books = session.createQuery("from Book order by id", Book.class).scroll()) {
            books.next();
            database.execute("UPDATE Book SET title = 'new'");
            node.factory.getCache().evictAllRegions();
            session.find(Note.class, 1L);
            books.next();
            assertThat(books.get().title).isEqualTo("book");
          }
        });
    assertThat(node.title(Book.class, 2)).isEqualTo("new");
  }

  @ParameterizedTest
  @ValueSource(strings = {"false", "true"})
  void referenceEntriesOfImmutableEntitiesAreHitsOnEveryNode(String structured) {
    String[] properties = {
      "hibernate.cache.use_reference_entries=true",
      "hibernate.cache.use_structured_entries=" + structured
    };
    Application first = node(List.of(Colour.class), properties);
    Application second = node(List.of(Colour.class), properties);
    Application plain = node(List.of(Colour.class), properties[1]);
    Colour red = Application.titled(Colour.class, 1, "red");
    first.write(session -> session.persist(red));
    assertThat(first.<Colour>read(session -> session.find(Colour.class, 1L))).isSameAs(red);
    assertThat(second.cached(() -> second.title(Colour.class, 1))).isEqualTo("red");
    assertThat(plain.title(Colour.class, 1)).isEqualTo("red");
    assertThat(first.title(Colour.class, 1)).isEqualTo("red");
  }

  @Test
  void readOnlyNaturalIdIsCachedByItsInsert() {
    Application node = node(List.of(Currency.class));
    Currency euro = Application.titled(Currency.class, 1, "Euro");
    euro.code = "EUR";
    node.write(session -> session.persist(euro));
    assertThat(
            node.cached(
                    () ->
                        node.read(session -> session.bySimpleNaturalId(Currency.class).load("EUR")))
                .title)
        .isEqualTo("Euro");
  }

  private void insertBooks() {
    database.execute(
        "INSERT INTO Book (id, title, revision) SELECT i, 'book', 0 FROM generate_series(1, 100) i");
  }

  private static void loadBooks(Application node) {
    node.read(session -> session.createQuery("from Book", Book.class).list());
  }

  @Entity(name = "Currency")
  @NaturalIdCache
  @Cache(usage = CacheConcurrencyStrategy.READ_ONLY)
  public static class Currency extends Model.Titled {
    @NaturalId String code;
  }

  @Entity(name = "Colour")
  @Immutable
  @Cache(usage = CacheConcurrencyStrategy.READ_ONLY)
  public static class Colour extends Model.Titled {}
}
