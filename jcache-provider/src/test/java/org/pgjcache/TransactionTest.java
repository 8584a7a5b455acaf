package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.processor.EntryProcessor;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.Jvm;

class TransactionTest extends DatabaseTest {
  private final PgCacheManager manager = node();
  private final PgCache<String, String> first =
      manager.createCache("c", new MutableConfiguration<>());
  private final PgCache<String, Long> second =
      manager.createCache("d", new MutableConfiguration<>());

  @Test
  void operationsOnSeveralCachesCommitTogetherAndNothingShowsBefore() throws Exception {
    first.put("k", "old");
    Jvm other = otherJvm();
    other.ask("listen");
    Recorder<String, String> recorder = Recorder.synchronous(first);
    other.ask("near k");
    makeNear(first, "k");
    manager.runInTransaction(
        transaction -> {
          transaction.cache(first).put("k", "new");
          transaction.cache(second).increment("n", 1);
          assertThat(transaction.cache(first).get("k")).isEqualTo("new");
          assertThat(List.of(first.get("k"), other.ask("get k"))).containsOnly("old");
          assertThat(second.get("n")).isNull();
          assertThat(recorder.events()).isEmpty();
        });
    assertThat(List.of(first.get("k"), other.ask("get k"))).containsOnly("new");
    assertThat(second.get("n")).isOne();
    assertThat(recorder.events()).containsExactly("UPDATED k old>new");
    assertThat(other.ask("heard")).isEqualTo("UPDATED k old>new");
  }

  @Test
  void rollbackLeavesNothingOfABulkWrite() {
    first.put("k0", "old");
    Recorder<String, String> recorder = Recorder.synchronous(first);
    makeNear(first, "k0");
    assertThatThrownBy(
            () ->
                manager.runInTransaction(
                    transaction -> {
                      PgCache<String, String> view = transaction.cache(first);
                      view.putAll(entries("k", 2500));
                      view.getOrLoad("loaded", key -> "v");
                      view.invoke("k0", (entry, none) -> entry.getValue());
                      assertThat(view.get("k0")).isEqualTo("value 0");
                      throw new IllegalStateException("changed my mind");
                    }))
        .hasMessage("changed my mind");
    first.awaitPropagation();
    assertThat(first.get("k0")).isEqualTo("old");
    assertThat(rows()).isOne();
    assertThat(recorder.events()).isEmpty();
  }

  @Test
  void cacheWriteCommitsOrRollsBackWithTheCallersData() throws Exception {
    database.execute("CREATE TABLE orders (id integer)");
    first.put("k", "old");
    makeNear(first, "k");
    try (Connection connection = database.connect();
        Statement statement = connection.createStatement()) {
      connection.setAutoCommit(false);
      PgCache<String, String> view = first.withConnection(connection);
      view.put("k", "rolled back");
      connection.rollback();
      statement.execute("INSERT INTO orders VALUES (1)");
      view.put("k", "new");
      assertThat(first.get("k")).isEqualTo("old");
      connection.commit();
      first.awaitPropagation();
      assertThat(first.get("k")).isEqualTo("new");
      assertThat(database.number("SELECT count(*) FROM orders")).isOne();
      connection.setAutoCommit(true);
      view.put("k", "at once");
      assertThat(first.get("k")).isEqualTo("at once");
    }
  }

  @Test
  void failedOperationLeavesTheCallersTransactionUsable() throws Exception {
    PgCache<String, String> impatient = cache("lock-timeout=300ms");
    try (Connection holder = database.connect();
        Connection caller = database.connect()) {
      holder.setAutoCommit(false);
      caller.setAutoCommit(false);
      first.withConnection(holder).put("locked", "v");
      impatient.withConnection(caller).put("mine", "v");
      assertThatThrownBy(() -> impatient.withConnection(caller).put("locked", "w"))
          .hasMessageContaining("pgjcache.lock-timeout");
      caller.commit();
    }
    assertThat(first.keys("")).containsExactly("mine");
  }

  @Test
  void unmetConditionLeavesAClaimsHolderFreeToFinish() throws Exception {
    try (Connection connection = database.connect()) {
      connection.setAutoCommit(false);
      PgCache<String, String> view = first.withConnection(connection);
      cache("lock-timeout=2s")
          .invoke(
              "k",
              (entry, none) -> {
                assertThat(async(() -> view.replace("k", "replaced")).join()).isFalse();
                entry.setValue("processed");
                return null;
              });
    }
    assertThat(first.get("k")).isEqualTo("processed");
  }

  @Test
  void processorThatWaitsForALoadLetsItFinish() throws Exception {
    PgCache<String, String> loading = cache("lease=1m");
    var processor = new CompletableFuture<CompletableFuture<String>>();
    try (Connection connection = database.connect()) {
      connection.setAutoCommit(false);
      PgCache<String, String> view = first.withConnection(connection);
      loading.getOrLoad(
          "k",
          key -> {
            processor.complete(async(() -> view.invoke(key, (entry, none) -> "ran")));
            assertStillWaiting(processor.join());
            return "loaded";
          });
      assertThat(processor.join().join()).isEqualTo("ran");
    }
  }

  @Test
  void transactionsProcessorsAndIncrementsOnOneKeyLoseNothing() {
    inParallel(
        6,
        thread -> {
          for (int i = 0; i < 30; i++) {
            EntryProcessor<String, Long, Void> add =
                (entry, none) -> {
                  entry.setValue(entry.exists() ? entry.getValue() + 1 : 1);
                  return null;
                };
            switch (thread % 3) {
              case 0 ->
                  manager.runInTransaction(
                      transaction -> transaction.cache(second).invoke("n", add));
              case 1 -> second.invoke("n", add);
              default -> second.increment("n", 1);
            }
          }
          return true;
        });
    assertThat(second.get("n")).isEqualTo(180);
  }

  @Test
  void misuseIsRefused() throws Exception {
    PgCache<String, String> escaped =
        manager.callInTransaction(transaction -> transaction.cache(first));
    assertThatThrownBy(() -> escaped.get("k")).hasMessageContaining("ended");
    assertThatThrownBy(
            () -> manager.runInTransaction(outer -> manager.runInTransaction(inner -> {})))
        .hasMessageContaining("nest");
    assertThatThrownBy(() -> manager.runInTransaction(transaction -> transaction.cache(cache())))
        .hasMessageContaining("another manager");
    try (Connection connection = database.connect()) {
      connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
      connection.setAutoCommit(false);
      assertThatThrownBy(() -> first.withConnection(connection).put("k", "v"))
          .hasMessageContaining("READ COMMITTED");
    }
  }

  @Test
  void transactionThatTheDatabaseHasAbortedDoesNotPassForCommitted() {
    PgCacheManager impatient = node("statement-timeout=300ms");
    PgCache<String, String> cache = impatient.createCache("c", new MutableConfiguration<>());
    assertThatThrownBy(
            () ->
                impatient.runInTransaction(
                    transaction -> {
                      try (Connection blocker = database.connect();
                          Statement statement = blocker.createStatement()) {
                        blocker.setAutoCommit(false);
                        statement.execute("LOCK TABLE pgjcache_entries");
                        assertThatThrownBy(() -> transaction.cache(cache).get("k"))
                            .isInstanceOf(CacheException.class);
                      } catch (SQLException e) {
                        throw new AssertionError(e);
                      }
                    }))
        .hasMessageContaining("aborted");
  }

  @Test
  void putThatWaitsForALockedRowHoldsUpNoPutThatSharedItsStatement() {
    var blocked = new ArrayList<CompletableFuture<Void>>();
    manager.runInTransaction(
        transaction -> {
          transaction.cache(first).put("locked", "uncommitted");
          IntStream.range(0, 6).forEach(i -> blocked.add(async(() -> first.put("locked", "v"))));
          inParallel(
              16,
              i -> {
                first.put("free" + i, "v");
                return true;
              });
          assertThat(blocked).noneMatch(CompletableFuture::isDone);
        });
    blocked.forEach(CompletableFuture::join);
    assertThat(first.count()).isEqualTo(17);
  }

  @Test
  void lifetimeOfAPutCountsFromWhenItGetsTheRow() throws Exception {
    PgCache<String, String> waiting = cache("near-cache=off");
    waiting.put("k", "old");
    String released;
    try (Connection first = database.connect();
        Connection second = database.connect()) {
      first.setAutoCommit(false);
      second.setAutoCommit(false);
      waiting.withConnection(first).put("k", "first");
      var put = async(() -> waiting.withConnection(second).put("k", "second", Duration.ofHours(1)));
      assertStillWaiting(put);
      released = database.column("SELECT clock_timestamp()").get(0);
      first.commit();
      put.get();
      second.commit();
    }

    assertThat(
            database.number(
                "SELECT count(*) FROM pgjcache_entries WHERE expires_at - interval '1 hour' > '"
                    + released
                    + "'"))
        .isOne();
  }
}
