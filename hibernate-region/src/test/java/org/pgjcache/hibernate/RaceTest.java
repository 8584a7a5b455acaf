package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Statement;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.hibernate.Version;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.Model.Account;
import org.pgjcache.hibernate.Model.Book;
import org.pgjcache.hibernate.Model.Country;
import org.pgjcache.hibernate.Model.Note;
import org.pgjcache.hibernate.Model.Titled;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.Regions;

/**
 * A slow reader is a transaction whose snapshot is older than a commit: what it loads afterwards is
 * the old state.
 */
class RaceTest extends HibernateTest {
  private final Application writer = node();
  private final Application reader = node();

  @BeforeEach
  void insertOldRows() {
    Stream.of("Book", "Note", "Country", "Account").forEach(table -> insert(table, 1, "old"));
  }

  @ParameterizedTest
  @ValueSource(classes = {Book.class, Note.class, Account.class})
  void slowReadersPutAfterAnUpdateIsRefused(Class<? extends Titled> type) {
    slowlyRead(type, () -> writer.write(session -> session.find(type, 1L).title = "new"));
    assertBothRead(type, "new");
  }

  @ParameterizedTest
  @ValueSource(classes = {Book.class, Note.class, Country.class})
  void slowReadersPutAfterADeleteIsRefused(Class<? extends Titled> type) {
    slowlyRead(type, () -> writer.write(session -> session.remove(session.find(type, 1L))));
    assertBothRead(type, null);
  }

  @ParameterizedTest
  @ValueSource(classes = {Book.class, Country.class})
  void slowReadersPutAfterBulkSqlIsRefused(Class<? extends Titled> type) {
    slowlyRead(
        type,
        () ->
            writer.write(
                session ->
                    session
                        .createNativeMutationQuery(
                            "UPDATE " + type.getSimpleName() + " SET title = 'new'")
                        .executeUpdate()));
    assertBothRead(type, "new");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "TRUNCATE pgjcache_entries",
        "DELETE FROM pgjcache_entries WHERE namespace = 'books'"
      })
  void slowReadersPutAfterTheTombstoneIsLostIsRefused(String loss) {
    slowlyRead(
        Book.class,
        () -> {
          writer.write(session -> session.find(Book.class, 1L).title = "new");
          database.execute(loss);
          eventually(
              () -> {
                writer.title(Book.class, 2);
                assertThat(
                        database.number(
                            "SELECT count(*) FROM pgjcache_entries WHERE namespace = 'books'"))
                    .isOne();
              });
        });
    assertBothRead(Book.class, "new");
    reader.makeNear(Book.class, 1);
  }

  @Test
  void putDuringABulkUpdateIsNotServedAndTheWriterSeesItsOwnChange() {
    reader.makeNear(Book.class, 1);
    writer.write(
        session -> {
          session.createMutationQuery("update Book set title = 'new'").executeUpdate();
          assertThat(reader.title(Book.class, 1)).isEqualTo("old");
          assertThat(session.find(Book.class, 1L).title).isEqualTo("new");
          assertThat(reader.title(Book.class, 1)).isEqualTo("old");
        });
    assertBothRead(Book.class, "new");
  }

  @ParameterizedTest
  @ValueSource(classes = {Book.class, Note.class})
  void flushedThenRolledBackStateIsNeverCached(Class<? extends Titled> type) {
    reader.makeNear(type, 1);
    try (Session session = writer.factory.openSession()) {
      session.beginTransaction();
      session.find(type, 1L).title = "uncommitted";
      session.flush();
      session.clear();
      assertThat(session.find(type, 1L).title).isEqualTo("uncommitted");
      Application.titles(session);
      assertThat(reader.title(type, 1)).isEqualTo("old");
      assertThat(reader.titles()).containsExactly("old");
      session.getTransaction().rollback();
    }
    assertBothRead(type, "old");
    assertThat(reader.titles()).containsExactly("old");
    reader.makeNear(type, 1);
  }

  @Test
  void commitWaitsUntilEveryNodeHasHeardOfTheFlushButTheFlushDoesNot() throws Exception {
    insert("Book", 2, "old");
    addSilentNode();
    var flushed = new CompletableFuture<Boolean>();
    var commit =
        CompletableFuture.runAsync(
            () ->
                writer.write(
                    session -> {
                      session.find(Book.class, 1L).title = "new";
                      session.find(Book.class, 2L).title = "new";
                      session.flush();
                      flushed.complete(true);
                    }));
    try {
      flushed.get(30, TimeUnit.SECONDS);
      assertThatThrownBy(() -> commit.get(300, TimeUnit.MILLISECONDS))
          .isInstanceOf(TimeoutException.class);
      assertThat(database.column("SELECT title FROM Book")).containsOnly("old");
    } finally {
      removeSilentNode();
    }
    commit.get();
    assertBothRead(Book.class, "new");
    assertThat(writer.metrics().get("books").acknowledgements().count()).isOne();
  }

  @Test
  void statelessSessionsWriteAfterItsTransactionWaitsForEveryNode() throws Exception {
    assumeTrue(
        Version.getVersionString().startsWith("7"), "only then does the cache see its writes");
    addSilentNode();
    try (var session = writer.factory.openStatelessSession()) {
      session.beginTransaction();
      Book book = session.get(Book.class, 1L);
      session.getTransaction().commit();

      var update = CompletableFuture.runAsync(() -> session.update(book));
      try {
        assertThatThrownBy(() -> update.get(1, TimeUnit.SECONDS))
            .isInstanceOf(TimeoutException.class);
      } finally {
        removeSilentNode();
      }
      update.get();
    }
  }

  @Test
  void locksOutliveEvictionAndSweeping() {
    writer.write(
        session -> {
          session.find(Book.class, 1L).title = "new";
          session.flush();
          reader.factory.getCache().evictEntityData(Book.class, 1L);
          reader.factory.getCache().evictAllRegions();
          reader.title(Book.class, 1);
          assertThat(reader.factory.getCache().containsEntity(Book.class, 1L)).isFalse();
        });
    assertBothRead(Book.class, "new");
  }

  @Test
  void writerWhoseLockWasLostOrHasLapsedStillInvalidatesWhenItCommits() {
    node("pgjcache.lock-timeout=300ms")
        .write(
            session -> {
              session.find(Book.class, 1L).title = "lapsed";
              session.flush();
              reader.makeNear(Book.class, 1);
            });
    assertBothRead(Book.class, "lapsed");
    writer.write(
        session -> {
          session.find(Book.class, 1L).title = "lost";
          session.flush();
          database.execute("TRUNCATE pgjcache_entries");
          reader.makeNear(Book.class, 1);
        });
    assertBothRead(Book.class, "lost");
  }

  @Test
  void ofTwoOverlappingWritersNeitherLeavesItsValue() {
    var factory = writer.factory.unwrap(SessionFactoryImplementor.class);
    var persister = factory.getMappingMetamodel().getEntityDescriptor(Book.class);
    EntityDataAccess access = persister.getCacheAccessStrategy();
    Object key = access.generateCacheKey(1L, persister, factory, null);
    writer.write(
        session -> {
          var first = (SharedSessionContractImplementor) session;
          var lock = access.lockItem(first, key, null);
          reader.write(other -> other.find(Book.class, 1L).title = "committed later");
          assertThat(access.contains(key)).isFalse();
          assertThat(
                  access.afterUpdate(
                      first, key, "committed first, unlocked last", null, null, lock))
              .isFalse();
        });
    assertBothRead(Book.class, "committed later");
  }

  @Test
  void putOlderThanTheTombstonesRetentionIsRefused() {
    try (var regions =
        new Regions(
            database.settings(), Optional::empty, getClass().getClassLoader(), kryo -> {})) {
      Region region = regions.region("aged", "aged");
      database.execute(
          "UPDATE pgjcache_entries SET fence = 1, updated_at = 'epoch' WHERE namespace = 'aged'");
      assertThat(region.offer(region.key("k", 1), "v", regions.now() - 301_000_000)).isFalse();
      assertThat(region.offer(region.key("k", 1), "v", regions.now() - 290_000_000)).isTrue();
    }
  }

  @Test
  void sweeperKeepsTheFenceOfAnEntryThatExpiresEarly() {
    Application brief = node("pgjcache.time-to-live=50ms", "pgjcache.sweep-interval=20ms");
    slowlyRead(
        Book.class,
        () -> {
          brief.write(session -> session.find(Book.class, 1L).title = "new");
          eventually(
              () ->
                  assertThat(
                          database.number(
                              "SELECT count(*) FROM pgjcache_entries WHERE value IS NOT NULL"))
                      .isZero());
        });
    assertBothRead(Book.class, "new");
  }

  @Test
  void slowQueryResultIsNotServed() {
    inOldSnapshot(
        () -> writer.write(session -> session.find(Book.class, 1L).title = "new"),
        session -> assertThat(Application.titles(session)).containsExactly("old"));
    assertThat(reader.titles()).containsExactly("new");
  }

  @Test
  void tableStaysUncachedUntilItsLastWriterHasFinished() {
    insert("Book", 2, "old");
    writer.write(
        slow -> {
          slow.find(Book.class, 1L).title = "slow";
          slow.flush();
          reader.write(quick -> quick.find(Book.class, 2L).title = "quick");
          reader.titles();
          assertThat(reader.titles()).containsExactly("old", "quick");
          assertThat(reader.statistics().getQueryCacheHitCount()).isZero();
        });
    assertThat(reader.titles()).containsExactly("slow", "quick");
  }

  @Test
  void missingTimestampMeansStale() {
    Application plain = node("pgjcache.near-cache=off");
    plain.titles();
    writer.write(session -> session.find(Book.class, 1L).title = "new");
    database.execute("DELETE FROM pgjcache_entries WHERE namespace LIKE '%timestamps%'");
    assertThat(plain.titles()).containsExactly("new");
    eventually(() -> assertThat(plain.cached(() -> plain.titles())).containsExactly("new"));
  }

  @Test
  void failedReadIsAMissAndFailedLockFailsTheTransaction() {
    Application plain = node("pgjcache.near-cache=off");
    database.execute("ALTER TABLE pgjcache_entries RENAME TO gone");
    assertThat(plain.title(Book.class, 1)).isEqualTo("old");
    assertThat(plain.titles()).containsExactly("old");
    assertThatThrownBy(() -> plain.write(session -> session.find(Book.class, 1L).title = "new"))
        .hasStackTraceContaining("org.hibernate.cache.CacheException");
    assertThat(database.column("SELECT title FROM Book")).containsExactly("old");
  }

  @Test
  void failedUnlockDoesNotFailTheCommitAndIsMadeUpFor() {
    Application patient = node("pgjcache.lock-timeout=1h");
    patient.write(
        session -> {
          session.find(Book.class, 1L).title = "new";
          session.flush();
          database.execute("ALTER TABLE pgjcache_entries RENAME TO gone");
        });
    database.execute("ALTER TABLE gone RENAME TO pgjcache_entries");
    assertBothRead(Book.class, "new");
    reader.makeNear(Book.class, 1);
  }

  /** Enters a node that has copies of books and acknowledges nothing. */
  private void addSilentNode() {
    database.execute(
        """
        UPDATE pgjcache_entries_meta SET longest_lease = '1 hour';
        INSERT INTO pgjcache_entries_nodes VALUES (1, 1, 'silent', now() + '1 hour', '1 hour', '{}');
        INSERT INTO pgjcache_entries_subscriptions VALUES ('books', 1, 1, true, true, false, false, false)""");
  }

  private void removeSilentNode() {
    database.execute("DELETE FROM pgjcache_entries_nodes WHERE node = 1");
  }

  private void slowlyRead(Class<? extends Titled> type, Runnable meanwhile) {
    inOldSnapshot(
        meanwhile,
        session ->
            assertThat(
                    session
                        .createQuery("from " + type.getSimpleName(), type)
                        .getSingleResult()
                        .title)
                .isNotNull());
  }

  private void inOldSnapshot(Runnable meanwhile, Consumer<Session> read) {
    reader.write(
        session -> {
          session.doWork(
              connection -> {
                try (Statement statement = connection.createStatement()) {
                  statement.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1");
                }
              });
          meanwhile.run();
          session.setCacheMode(org.hibernate.CacheMode.PUT);
          read.accept(session);
        });
  }

  private void assertBothRead(Class<? extends Titled> type, String title) {
    assertThat(Arrays.asList(reader.title(type, 1), writer.title(type, 1))).containsOnly(title);
  }

  @Test
  void statelessSessionsRolledBackInsertIsNeverCached() {
    try (var session = writer.factory.openStatelessSession()) {
      session.beginTransaction();
      session.insert(Application.titled(Book.class, 2, "uncommitted"));
      assertThat(session.get(Book.class, 2L)).isNotNull();
      session.getTransaction().rollback();
    }
    assertThat(reader.title(Book.class, 2)).isNull();
  }
}
