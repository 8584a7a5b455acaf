package org.pgjcache.internal.store.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.net.URI;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.store.schema.Startup;
import org.pgjcache.testkit.TestDatabase;
import org.postgresql.PGConnection;

/** Which connection the next caller gets. */
class OwnPoolTest {
  @AutoClose final TestDatabase schema = new TestDatabase();
  final Settings settings =
      new Settings(URI.create("test"), getClass().getClassLoader(), schema.settings("pool-size=2"));
  final Workers workers = schema.own(new Workers("test", settings.loader()));
  final Pool pool =
      schema
          .own(
              new Database(
                  "test", settings.manager(), workers, Startup.forCaching(settings.manager())))
          .pool();

  @Test
  void threadGetsTheConnectionThatCameBackLastAndNotItsOwn() {
    eventually(
        () -> {
          Pool.Loan own = borrow();
          Pool.Loan others = borrow();
          giveBack(own);
          CompletableFuture.runAsync(() -> giveBack(others)).join();

          Pool.Loan next = borrow();
          giveBack(next);
          assertThat(next.connection()).isSameAs(others.connection());
        });
  }

  @Test
  void callerThatWaitsGetsAConnectionAsSoonAsOneComesBack() throws SQLException {
    try (var unused = borrow()) {
      Pool.Loan last = borrow();
      var waiting = CompletableFuture.supplyAsync(this::borrow);
      eventually(() -> assertThat(pool.usage().waiting()).isOne());

      last.close();

      assertThat(last.connection().isClosed()).as("is back in the pool").isTrue();
      waiting.join().close();
    }
  }

  @Test
  void connectionThatWasChangedIsRestoredFirst() throws SQLException {
    try (var changed = borrow()) {
      changed.connection().setNetworkTimeout(Runnable::run, 7);
    }
    try (var next = borrow()) {
      assertThat(next.connection().getNetworkTimeout())
          .isEqualTo(Pool.networkTimeout(settings.manager()));
      next.connection().setAutoCommit(false);
    }
    try (var next = borrow()) {
      assertThat(next.connection().getAutoCommit()).isTrue();
    }
  }

  @Test
  void connectionThatIsGivenBackTwiceIsLentOnce() throws SQLException {
    Pool.Loan loan = borrow();
    loan.close();
    loan.close();

    try (var first = borrow();
        var second = borrow()) {
      assertThat(backend(first)).isNotEqualTo(backend(second));
    }
  }

  @Test
  void connectionThatWasAbortedIsNotLentAgain() throws SQLException {
    Pool.Loan broken = borrow();
    Breakage.abort(broken.connection());
    broken.close();

    try (var next = borrow()) {
      assertThat(next.connection().isValid(5)).isTrue();
    }
  }

  @Test
  void evictionTakesBothTheConnectionsThatRestAndThoseThatAreLent() throws SQLException {
    Pool.Loan resting = borrow();
    Pool.Loan lent = borrow();
    long[] before = {backend(resting), backend(lent)};
    resting.close();

    pool.evict();
    lent.close();

    try (var first = borrow();
        var second = borrow()) {
      assertThat(before).doesNotContain(backend(first), backend(second));
    }
  }

  @Test
  void connectionThatRestsGoesBackToThePoolByItself() throws SQLException {
    Pool.Loan loan = borrow();
    loan.close();

    assertThat(pool.usage()).isEqualTo(new Pool.Usage(0, 1, 0));
    eventually(() -> assertThat(loan.connection().isClosed()).isTrue());
  }

  private Pool.Loan borrow() {
    try {
      return pool.borrow(new Deadline(Duration.ofSeconds(30)));
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  private static void giveBack(Pool.Loan loan) {
    try {
      loan.close();
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  private static long backend(Pool.Loan loan) throws SQLException {
    return loan.connection().unwrap(PGConnection.class).getBackendPID();
  }
}
