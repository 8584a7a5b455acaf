package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.hibernate.CacheMode;
import org.hibernate.LockMode;
import org.hibernate.Session;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.IndirectModel.Item;
import org.pgjcache.hibernate.IndirectModel.Note;
import org.pgjcache.hibernate.IndirectModel.Offer;
import org.pgjcache.hibernate.IndirectModel.Sale;
import org.pgjcache.hibernate.IndirectModel.Seat;
import org.pgjcache.hibernate.IndirectModel.Shelf;
import org.pgjcache.hibernate.IndirectModel.Tool;

/**
 * What a session knows may be uncommitted, or older than the row. A following cache keeps none of
 * that.
 */
class UnsureStateTest extends IndirectTest {
  @Test
  void entityAndCollectionThatShowUncommittedPlainSqlAreNotKept() {
    try (Session session = node.factory.openSession()) {
      session.beginTransaction();
      execute(session, "UPDATE Shelf SET label = 'never'; DELETE FROM Item");
      assertThat(shelf(session)).isEqualTo("never0");
      session.getTransaction().rollback();
    }

    assertThat(node.read(UnsureStateTest::shelf)).isEqualTo("old2");
  }

  @Test
  void queryThatShowsUncommittedPlainSqlIsNotKept() {
    try (Session session = node.factory.openSession()) {
      session.beginTransaction();
      execute(session, "UPDATE Note SET stage = 'never'");
      assertThat(notes(session).get(0).stage).isEqualTo("never");
      session.getTransaction().rollback();
    }

    assertThat(node.<String>read(session -> notes(session).get(0).stage)).isEqualTo("old");
  }

  @Test
  void transactionThatHasChangedOtherTablesStillFillsTheCache() {
    node.write(
        session -> {
          execute(session, "DELETE FROM Score");
          assertThat(note(session)).isEqualTo("old old old");
        });

    assertThat(node.cached(() -> node.read(UnsureStateTest::note))).isEqualTo("old old old");
  }

  @Test
  void naturalIdIsNotTakenFromACachedEntity() {
    warm(session -> session.find(Shelf.class, 1L));
    warm(session -> session.createQuery("from Shelf", Shelf.class).setCacheable(true).list());
    // This is how things stand when a change has reached the natural ids, and not yet the rest.
    node.factory.getCache().evictNaturalIdData();

    node.read(session -> session.find(Shelf.class, 1L));
    node.read(session -> session.createQuery("from Shelf", Shelf.class).setCacheable(true).list());

    long before = node.statistics().getPrepareStatementCount();
    node.read(session -> session.bySimpleNaturalId(Shelf.class).load("a"));
    assertThat(node.statistics().getPrepareStatementCount()).isGreaterThan(before);
    assertThat(
            node.<Shelf>cached(
                    () -> node.read(session -> session.bySimpleNaturalId(Shelf.class).load("a")))
                .id)
        .isEqualTo(1);
  }

  @Test
  void naturalIdWhoseOtherPartHasChangedIsNotKept() {
    node.write(
        session -> {
          Seat seat = session.find(Seat.class, 1L);
          change("UPDATE Seat SET place = 2");
          seat.aisle = 2;
        });
    node.awaitPropagation();

    assertThat(
            node.<Boolean>read(
                session ->
                    session
                        .byNaturalId(Seat.class)
                        .using("aisle", 2)
                        .using("place", 1)
                        .loadOptional()
                        .isPresent()))
        .isFalse();
  }

  @Test
  void mergeDoesNotBringBackAColumnThatItDoesNotWrite() {
    Note detached = node.read(session -> session.find(Note.class, 1L));
    change("UPDATE Note SET author = 'new'");
    detached.label = "own";

    node.write(session -> session.merge(detached));

    assertNote("own new old");
  }

  @Test
  void reattachedEntityDoesNotBringBackColumnsThatItDoesNotWrite() {
    Assumptions.assumeFalse(isHibernate7(), "Hibernate 7 reattaches nothing");
    Note detached = node.read(session -> session.find(Note.class, 1L));
    change("UPDATE Note SET stage = 'new'");

    node.write(
        session -> {
          session.lock(detached, LockMode.NONE);
          detached.label = "own";
        });

    assertNote("own old new");
  }

  @Test
  void updateOfAnEntityFromACachedQueryLeavesNoState() {
    warm(UnsureStateTest::notes);

    node.write(session -> notes(session).get(0).label = "own");

    assertThat(node.factory.getCache().containsEntity(Note.class, 1L)).isFalse();
    assertNote("own old old");
  }

  @Test
  void readOnlyTwinOfAWrittenColumnIsReadAgain() {
    node.write(
        session -> {
          Shelf other = session.find(Shelf.class, 2L);
          session.find(Item.class, 1L).shelf = other;
          var item = new Item();
          item.id = 3;
          item.shelf = other;
          session.persist(item);
        });
    node.awaitPropagation();

    assertThat(
            node.<List<Long>>read(
                session ->
                    Arrays.asList(
                        session.find(Item.class, 1L).shelfId,
                        session.find(Item.class, 3L).shelfId)))
        .containsExactly(2L, 2L);
  }

  @Test
  void defaultOfAColumnThatAnInsertLeftOutIsRead() {
    change("DELETE FROM Note");
    var note = new Note();
    note.id = 1;
    note.author = "own";

    node.write(
        session -> {
          session.persist(note);
          session.flush();
          note.label = "own";
        });

    assertNote("own own draft");
  }

  @Test
  void updateThatLeavesAnUnchangedColumnUnwrittenKeepsItsState() {
    node.write(session -> session.find(Note.class, 1L).label = "own");
    node.awaitPropagation();

    assertThat(node.cached(() -> node.read(UnsureStateTest::note))).isEqualTo("own old old");
  }

  @Test
  void updateThatHidesARowLeavesNoState() {
    node.write(session -> session.find(Offer.class, 1L).stock = 0);
    node.awaitPropagation();
    assertThat(node.<Offer>read(session -> session.find(Offer.class, 1L))).isNull();
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 500})
  void loadThatOverlapsAChangeOfRowsThatAreNotCachedIsNotKept(int rows) {
    change("INSERT INTO Note (id) SELECT generate_series(2, " + rows + ")");

    node.write(
        session -> {
          execute(session, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1");
          change("UPDATE Note SET label = 'new'");
          assertThat(note(session)).isEqualTo("old old old");
        });

    assertNote("new old old");
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 500, 2000})
  void updateOfAnEntityFromAnEarlierTransactionLeavesNoStateAfterAChange(int rows) {
    change("INSERT INTO Note (id) SELECT generate_series(2, " + rows + ")");
    try (Session session = node.factory.openSession()) {
      session.setCacheMode(CacheMode.GET);
      Note note = session.find(Note.class, 1L);
      session.setCacheMode(CacheMode.NORMAL);
      change("UPDATE Note SET stage = 'new'");

      session.beginTransaction();
      note.label = "own";
      session.getTransaction().commit();
    }

    assertNote("own old new");
  }

  @Test
  void collectionIsNotTakenFromACachedQuery() {
    Function<Session, List<Shelf>> shelves =
        session ->
            session
                .createQuery("from Shelf join fetch items", Shelf.class)
                .setCacheable(true)
                .list();
    String items = Shelf.class.getName() + ".items";
    warm(shelves);
    node.factory.getCache().evictCollectionData();

    node.write(
        session -> {
          assertThat(shelves.apply(session)).hasSize(1);
          assertThat(session.find(Shelf.class, 2L).items).isEmpty();
        });

    assertThat(node.factory.getCache().containsCollection(items, 1L)).isFalse();
    assertThat(node.factory.getCache().containsCollection(items, 2L)).isTrue();
  }

  @Test
  void valueThatTheDatabaseTransformsIsReadAgain() {
    change("INSERT INTO Tool (id) VALUES (1)");
    node.write(session -> session.find(Tool.class, 1L).brand = "own");
    node.awaitPropagation();

    assertThat(node.<String>read(session -> session.find(Tool.class, 1L).brand)).isEqualTo("OWN");
  }

  @Test
  void valueThatItsColumnRoundsOrPadsIsReadAgainAndOneThatFitsIsKept() {
    change("INSERT INTO Sale (id) VALUES (1)");
    LocalDateTime noon = LocalDateTime.of(2020, 1, 1, 12, 0);
    Function<Session, String> read =
        session -> {
          Sale sale = session.find(Sale.class, 1L);
          return sale.price + "|" + sale.code + "|" + sale.sold;
        };
    Consumer<Consumer<Sale>> write =
        change -> {
          node.write(session -> change.accept(session.find(Sale.class, 1L)));
          node.awaitPropagation();
        };

    write.accept(sale -> sale.price = new BigDecimal("1.005"));
    assertThat(node.read(read)).isEqualTo("1.01|null|null");
    write.accept(sale -> sale.code = "a");
    assertThat(node.read(read)).isEqualTo("1.01|a    |null");
    write.accept(sale -> sale.sold = noon.plusNanos(700_000_000));
    assertThat(node.read(read)).isEqualTo("1.01|a    |2020-01-01T12:00:01");
    write.accept(sale -> sale.sold = noon);
    assertThat(node.cached(() -> node.read(read))).isEqualTo("1.01|a    |2020-01-01T12:00");
  }

  @Test
  void everyKindOfValueThatItsColumnAltersLeavesNoState() {
    LocalDateTime noon = LocalDateTime.of(2020, 1, 1, 12, 0);
    List<Consumer<Sale>> changes =
        List.of(
            sale -> sale.weight = 0.5,
            sale -> sale.weight = 0.123456789012,
            sale -> sale.due = noon,
            sale -> sale.rebates = new BigDecimal[] {new BigDecimal("1.005")},
            sale -> sale.paid = noon.atOffset(ZoneOffset.ofHours(2)));

    for (int id = 0; id < changes.size(); id++) {
      var sale = new Sale();
      sale.id = id;
      changes.get(id).accept(sale);
      node.write(session -> session.persist(sale));
      node.awaitPropagation();
      assertThat(node.factory.getCache().containsEntity(Sale.class, sale.id))
          .as("change " + id)
          .isEqualTo(id == 0);
    }
  }

  private void assertNote(String expected) {
    node.awaitPropagation();
    assertThat(node.read(UnsureStateTest::note)).isEqualTo(expected);
  }

  private static String note(Session session) {
    Note note = session.find(Note.class, 1L);
    return note.label + " " + note.author + " " + note.stage;
  }

  private static List<Note> notes(Session session) {
    return session.createQuery("from Note", Note.class).setCacheable(true).list();
  }

  private static String shelf(Session session) {
    Shelf shelf = session.find(Shelf.class, 1L);
    return shelf.label + shelf.items.size();
  }
}
