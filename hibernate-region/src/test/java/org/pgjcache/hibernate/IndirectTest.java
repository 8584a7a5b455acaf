package org.pgjcache.hibernate;

import static org.pgjcache.testkit.Waiting.eventually;

import java.util.function.Function;
import org.hibernate.Session;
import org.junit.jupiter.api.BeforeEach;

/** Starts a following node on {@link IndirectModel}, with rows that plain SQL has made. */
abstract class IndirectTest extends HibernateTest {
  final Application node = node(IndirectModel.ENTITIES, "pgjcache.follow-tables=true");

  @BeforeEach
  void insertRows() {
    change(
        """
        INSERT INTO Shelf (id, label, code) VALUES (1, 'old', 'a'), (2, 'old', 'b');
        INSERT INTO Item (id, label, shelf_id) VALUES (1, 'old', 1), (2, 'old', 1);
        INSERT INTO Note (id, label, author, stage) VALUES (1, 'old', 'old', 'old');
        INSERT INTO Member (id, code, deleted) VALUES (1, 'a', false);
        INSERT INTO Seat (id, aisle, place) VALUES (1, 1, 1);
        INSERT INTO Pass (id, note_id, shelf_code) VALUES (1, 2, 'a');
        INSERT INTO Loan (id, seat_id) VALUES (1, 1);
        INSERT INTO Offer (id, code, stock, stage) VALUES (1, 'a', 1, 'open');
        INSERT INTO Score (id, points) VALUES (1, 0)""");
  }

  void change(String sql) {
    database.execute(sql);
    node.awaitPropagation();
  }

  /** Reads until no SQL is needed, and returns the result. */
  <T> T warm(Function<Session, T> read) {
    eventually(() -> node.cached(() -> node.read(read)));
    return node.read(read);
  }
}
