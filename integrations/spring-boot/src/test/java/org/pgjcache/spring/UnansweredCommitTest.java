package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.spring.stock.Stock.NOTHING;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;

/** The client gives up on a commit that the server finishes later. */
@Tag("system")
class UnansweredCommitTest extends TwoNodesTest {
  @Override
  Node start() {
    return Node.start(
        database.url() + "&socketTimeout=1",
        List.of(Stock.class),
        "pgjcache.url=" + database.url(),
        "pgjcache.lock-timeout=4s",
        "logging.level.root=off");
  }

  @BeforeAll
  void makeCommitsWait() {
    database.execute(
        """
        CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN PERFORM pg_advisory_xact_lock_shared(hashtext(current_schema())); RETURN NULL; END $$;
        CREATE CONSTRAINT TRIGGER wait AFTER INSERT ON stock DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION wait()""");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "evict inside",
        "clear inside",
        "evict around",
        "put around",
        "evict by result",
        "standard"
      })
  void nothingOldIsKeptAndCachingResumes(String how) throws Exception {
    assertThat(second.read(id)).isZero();
    try (Connection gate = database.connect();
        Statement statement = gate.createStatement()) {
      statement.execute("SELECT pg_advisory_lock(hashtext(current_schema()))");
      assertThatThrownBy(
              () -> {
                switch (how) {
                  case "evict inside" -> first.commit(() -> first.stock().evicting(id, 1));
                  case "clear inside" -> first.commit(() -> first.stock().clearing(id, 1));
                  case "evict around" -> first.stock().evictingInItsOwnTransaction(id, 1);
                  case "put around" -> first.stock().puttingInItsOwnTransaction(id, 1);
                  case "standard" -> first.stock().removingInItsOwnTransaction(id, 1);
                  default -> first.stock().evictingItsResult(id, 1);
                }
              })
          .isInstanceOf(RuntimeException.class);
      assertThat(List.of(second.read(id), second.read(id, true, NOTHING))).containsOnly(0L);
    }
    eventually(() -> assertThat(second.stock().query(id)).isOne());
    assertThat(second.read(id)).isOne();
    eventually(
        () -> {
          second.read(id);
          assertThat(second.cached(id)).isEqualTo(1L);
        });
  }
}
