package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.Statement;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.Model.Book;
import org.pgjcache.hibernate.Model.Note;
import org.pgjcache.hibernate.Model.Shelf;

/** A flush with one change takes its lock ahead of the statement. */
class LoneLockTest extends HibernateTest {
  private final Application writer = node("pgjcache.lock-timeout=1s");
  private final Application reader = node();

  @BeforeEach
  void insertOldRows() {
    insert("Book", 1, "old");
    insert("Book", 2, "old");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void insertsWithNaturalIdsShareTheirLocksStatement(int updates) {
    long before = statements();

    writer.write(
        session -> {
          for (long id = 1; id <= updates; id++) {
            session.find(Book.class, id).title = "new";
          }
          for (int id = 0; id < 100; id++) {
            var shelf = new Shelf();
            shelf.id = id;
            shelf.code = "code" + id;
            shelf.labels = null;
            shelf.seats = null;
            session.persist(shelf);
          }
        });

    assertThat(statements() - before).isLessThan(20);
  }

  @Test
  void lockThatLapsesWhileItsUpdateWaitsForTheRowLeavesNoOldState() throws Exception {
    reader.makeNear(Book.class, 1);

    CompletableFuture<Void> write;
    try (Connection blocker = database.connect();
        Statement statement = blocker.createStatement()) {
      blocker.setAutoCommit(false);
      statement.execute("SELECT FROM Book FOR UPDATE");
      write =
          CompletableFuture.runAsync(
              () -> writer.write(session -> session.find(Book.class, 1L).title = "new"));
      eventually(
          () ->
              assertThat(
                      database.number(
                          "SELECT count(*) FROM pgjcache_entries WHERE namespace = 'books' AND holders IS NOT NULL"))
                  .isOne());
      reader.makeNear(Book.class, 1);
    }
    write.get();

    assertThat(reader.title(Book.class, 1)).isEqualTo("new");
    assertThat(writer.title(Book.class, 1)).isEqualTo("new");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void updateThatWaitedLongForItsRowKeepsItsOwnChange(int updates) throws Exception {
    insert("Note", 1, "old");
    insert("Note", 2, "old");
    reader.makeNear(Note.class, 1);

    CompletableFuture<String> seen;
    try (Connection blocker = database.connect();
        Statement statement = blocker.createStatement()) {
      blocker.setAutoCommit(false);
      statement.execute("SELECT FROM Note FOR UPDATE");
      seen =
          CompletableFuture.supplyAsync(
              () ->
                  writer.read(
                      session -> {
                        for (long id = 1; id <= updates; id++) {
                          session.find(Note.class, id).title = "new";
                        }
                        session.flush();
                        session.clear();
                        Note again = session.find(Note.class, 1L);
                        again.revision++;
                        return again.title;
                      }));
      eventually(
          () ->
              assertThat(
                      database.number(
                          "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'transactionid' AND query LIKE 'update Note%'"))
                  .isOne());
      reader.makeNear(Note.class, 1);
    }

    String read = seen.get();
    assertThat(database.column("SELECT title FROM Note WHERE id = 1")).containsExactly("new");
    assertThat(read).isEqualTo("new");
  }

  private long statements() {
    return writer.metrics().values().stream().mapToLong(region -> region.stores().count()).sum();
  }
}
