package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.Model.Note;

/** A transaction outlasts its locks, and other nodes cache the old state again. */
class LapsedLockTest extends HibernateTest {
  private final Application writer = node("pgjcache.lock-timeout=1s");
  private final Application reader = node();

  @ParameterizedTest
  @ValueSource(strings = {"entity", "bulk statement"})
  void transactionStillReadsAndKeepsItsOwnChange(String way) {
    insert("Note", 1, "old");

    writer.write(
        session -> {
          if (way.equals("entity")) {
            session.find(Note.class, 1L).title = "new";
            session.flush();
          } else {
            session.createMutationQuery("update Note set title = 'new'").executeUpdate();
          }
          session.clear();
          reader.makeNear(Note.class, 1);
          session.find(Note.class, 1L).revision++;
        });

    assertThat(database.column("SELECT title FROM Note")).containsExactly("new");
    assertThat(reader.title(Note.class, 1)).isEqualTo("new");
  }
}
