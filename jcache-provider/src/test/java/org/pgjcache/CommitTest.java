package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.internal.framework.FrameworkCache;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;

/** What a cache write does to the transaction that it is part of, and to loads beside it. */
class CommitTest extends DatabaseTest {
  @AutoClose
  private static final PostgresServer SERVER =
      new PostgresServer(Map.of("max_prepared_transactions", "4"));

  private final PgCache<String, String> writer = cache();
  private final PgCache<String, String> reader = cache();

  @Override
  TestDatabase newDatabase() {
    return new TestDatabase(SERVER.url());
  }

  /** A way for a transaction to get rid of the key "k". */
  enum Removal {
    REMOVE,
    REMOVE_AMONG_MANY,
    EXPIRE_AMONG_MANY,
    CLEAR;

    void applyTo(PgCache<String, String> view) {
      switch (this) {
        case REMOVE -> view.remove("k");
        case REMOVE_AMONG_MANY -> {
          view.removeAll(entries("other", 100).keySet());
          view.remove("k");
        }
        case EXPIRE_AMONG_MANY -> {
          entries("other", 100).forEach(view::put);
          view.put("k", "v", Duration.ZERO);
        }
        case CLEAR -> view.clear();
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void loadIsNotKeptWhileARemovalIsUncommitted(Removal removal) throws Exception {
    Connection connection = transaction();
    removal.applyTo(writer.withConnection(connection));
    assertThat(reader.getOrLoad("k", key -> "old")).isEqualTo("old");
    connection.commit();
    writer.awaitPropagation();

    assertThat(reader.get("k")).isNull();
    reader.getOrLoad("k", key -> "new");
    assertThat(writer.get("k")).isEqualTo("new");
  }

  @ParameterizedTest
  @EnumSource
  void loadIsNotKeptIfARemovalCommitsWhileItRuns(Removal removal) throws Exception {
    Connection connection = transaction();
    removal.applyTo(writer.withConnection(connection));
    reader.getOrLoad(
        "k",
        key -> {
          assertThatCode(connection::commit).doesNotThrowAnyException();
          return "old";
        });

    assertThat(reader.get("k")).isNull();
  }

  @ParameterizedTest
  @EnumSource
  void offerIsRefusedIfARemovalCommittedAfterItsLoadBegan(Removal removal) throws Exception {
    FrameworkCache offers = FrameworkCache.of(cache());
    CacheEntry key = offers.entry("k");
    Connection connection = transaction();
    removal.applyTo(writer.withConnection(connection));
    assertThat(offers.get(key)).isNull();
    long began = System.nanoTime();

    offers.fill(List.of(offers.entry(key, "old")), began);
    connection.commit();
    writer.awaitPropagation();
    offers.fill(List.of(offers.entry(key, "old")), began);

    assertThat(reader.get("k")).isNull();
    eventually(
        () -> {
          offers.fill(List.of(offers.entry(key, "new")), System.nanoTime());
          assertThat(reader.get("k")).isEqualTo("new");
        });
  }

  @ParameterizedTest
  @EnumSource
  void loadsThatCannotBeKeptDoNotWaitForEachOther(Removal removal) throws Exception {
    removal.applyTo(writer.withConnection(transaction()));
    PgCache<String, String> impatient = cache("lock-timeout=1s");

    assertThat(reader.getOrLoad("k", key -> "first " + impatient.getOrLoad("k", same -> "second")))
        .isEqualTo("first second");
  }

  @Test
  void offerIsRefusedAfterARemovalThatWasInDoubtThroughACrash() throws Exception {
    Connection connection = transaction();
    writer.withConnection(connection).remove("k");
    try (Statement statement = connection.createStatement()) {
      statement.execute("PREPARE TRANSACTION 'doubt'");
    }
    SERVER.crash();
    SERVER.start();
    eventually(() -> assertThatCode(() -> reader.put("other", "v")).doesNotThrowAnyException());
    FrameworkCache offers = FrameworkCache.of(cache());
    CacheEntry key = offers.entry("k");
    assertThat(offers.get(key)).isNull();
    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pgjcache_entries_epoch WHERE quiet_until + interval '50 ms' < now()"))
                .isOne());
    long began = System.nanoTime();
    writer.awaitPropagation();

    database.execute("COMMIT PREPARED 'doubt'");
    offers.fill(List.of(offers.entry(key, "old")), began);

    assertThat(reader.get("k")).isNull();
    eventually(
        () -> {
          offers.fill(List.of(offers.entry(key, "new")), System.nanoTime());
          assertThat(reader.get("k")).isEqualTo("new");
        });
  }

  @Test
  void waitForALargeTransactionsRowLeavesTheWaitingTransactionUsable() throws Exception {
    PgCache<String, String> large = writer.withConnection(transaction());
    entries("other", 100).forEach(large::put);
    large.put("k", "first");
    Connection connection = transaction();
    PgCache<String, String> view =
        this.<String, String>cache("lock-timeout=300ms").withConnection(connection);
    view.put("own", "v");

    assertThatThrownBy(() -> view.put("k", "second")).isInstanceOf(CacheException.class);

    connection.commit();
    assertThat(reader.get("own")).isEqualTo("v");
  }

  @Test
  void removalOfOneKeyLetsOthersBeLoaded() throws Exception {
    writer.withConnection(transaction()).remove("k");
    reader.getOrLoad("other", key -> "v");
    assertThat(writer.get("other")).isEqualTo("v");
  }

  @Test
  void missWaitsForATransactionThatStoresItsKey() throws Exception {
    Connection connection = transaction();
    writer.withConnection(connection).put("k", "stored");
    var load = async(() -> reader.getOrLoad("k", key -> "loaded"));
    eventually(
        () ->
            assertThat(database.number("SELECT count(*) FROM pg_locks WHERE NOT granted"))
                .isPositive());

    connection.commit();

    assertThat(load.join()).isEqualTo("stored");
  }

  @Test
  void putsTakeNoSubtransaction() throws Exception {
    Connection connection = transaction();
    entries("k", 100).forEach(writer.withConnection(connection)::put);
    connection.commit();

    assertThat(database.number("SELECT count(DISTINCT xmin::text) FROM pgjcache_entries")).isOne();
  }

  @Test
  void preparedTransactionReachesOtherJvmsEvenIfItsNodeIsGone() throws Exception {
    writer.put("k", "old");
    Jvm other = otherJvm();
    other.ask("near k");
    Connection connection = transaction();
    writer.withConnection(connection).put("k", "new");
    try (Statement statement = connection.createStatement()) {
      statement.execute("PREPARE TRANSACTION 'order'");
    }
    writer.getCacheManager().close();
    reader.getCacheManager().close();
    assertThat(other.ask("get k")).isEqualTo("old");

    database.execute("COMMIT PREPARED 'order'");

    eventually(() -> assertThat(other.ask("get k")).isEqualTo("new"));
  }

  @Test
  void changeToAFollowedTableCanBePreparedAndIsEvictedAtItsCommit() throws Exception {
    database.execute("CREATE TABLE price (id bigint PRIMARY KEY)");
    PgCache<Long, String> prices =
        node("follows=price(id)").createCache("prices", new MutableConfiguration<>());
    prices.putAll(Map.of(1L, "old", 2L, "old"));
    try (Statement statement = transaction().createStatement()) {
      statement.execute("INSERT INTO price VALUES (1); PREPARE TRANSACTION 'price'");
    }
    prices.awaitPropagation();
    String whilePrepared = prices.get(1L);

    database.execute("COMMIT PREPARED 'price'");
    prices.awaitPropagation();

    assertThat(whilePrepared).isEqualTo("old");
    assertThat(prices.getAll(Set.of(1L, 2L))).containsOnlyKeys(2L);
  }

  @Test
  void writeToALoggedTableIsHeardBeforeItReturns() throws Exception {
    PgCache<String, String> logged = cache("logged=true");
    logged.put("k", "v0");
    for (int round = 1; round <= 3; round++) {
      makeNear(reader, "k");
      logged.put("k", "v" + round);
      assertThat(reader.get("k")).isEqualTo("v" + round);
    }
    assertThat(database.number("SELECT count(*) FROM pgjcache_entries_outbox")).isZero();
    assertThat(database.number("SELECT last_value FROM pgjcache_entries_outbox_id_seq"))
        .isGreaterThanOrEqualTo(3);
  }

  private Connection transaction() throws SQLException {
    Connection connection = database.own(database.connect());
    connection.setAutoCommit(false);
    return connection;
  }
}
