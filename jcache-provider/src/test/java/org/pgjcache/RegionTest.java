package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;
import org.pgjcache.internal.region.RegionLock;
import org.pgjcache.internal.region.RegionLocks;
import org.pgjcache.internal.region.Regions;
import org.pgjcache.testkit.FaultyProxy;

/** What a region's writes cost, and that saving statements leaves nothing stale. */
class RegionTest extends OwnServerTest {
  private final FaultyProxy pool = proxy();
  private final Regions regions =
      regions("url=" + via(pool), "listen-url=" + SERVER.url(), "sweep-interval=1h");
  private final Region region = regions.region("r", "r");
  private final Region other = regions().region("r", "r");
  private final RegionKey key = region.key("entity", 1);

  RegionTest() throws IOException {}

  @Test
  void writerKeepsACopyOfWhatItUnlockedWith() {
    makeNear();

    write(region, "new");

    long tableHits = region.metrics().tableHits();
    assertThat(read()).isEqualTo("new");
    assertThat(region.metrics().tableHits()).isEqualTo(tableHits);
  }

  @Test
  void unlockThatAnotherWriterOvertakesLeavesNoCopy() throws Exception {
    makeNear();
    long began = now();
    RegionLock lock = lock(region);

    pool.holdReplies();
    var overtaken = async(() -> unlockWith(region, lock, "first", began));
    eventually(() -> assertThat(other.get(key, Long.MAX_VALUE)).isEqualTo("first"));
    write(other, "second");
    pool.heal();

    assertThat(overtaken.get()).isTrue();
    assertThat(read()).isEqualTo("second");
  }

  @Test
  void unlockThatLandsDuringEvictAllLeavesNoValue() throws Exception {
    long began = now();
    RegionLock lock = lock(region);
    // Holds the eviction between reading the clock and its commit.
    database.execute(
        """
        CREATE TABLE gate ();
        CREATE FUNCTION pass_gate() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0
          AS $$ BEGIN LOCK gate; RETURN NULL; END $$;
        CREATE TRIGGER gate AFTER UPDATE ON pgjcache_entries
          FOR EACH ROW WHEN (NEW.key LIKE '_floor') EXECUTE FUNCTION pass_gate()""");

    try (var keeper = database.connect();
        var statement = keeper.createStatement()) {
      keeper.setAutoCommit(false);
      statement.execute("LOCK gate");
      var evicting = async(other::evictAll);
      eventually(
          () ->
              assertThat(
                      database.number(
                          "SELECT count(*) FROM pg_locks WHERE relation = 'gate'::regclass AND NOT granted"))
                  .isOne());
      unlockWith(region, lock, "from before the eviction", began);
      keeper.commit();
      evicting.get();
    }

    assertThat(read()).isNull();
  }

  @Test
  void firstReleaseMovesTheFloorWithoutFirstSharingItsLockAsTwoSuchCallsWouldDeadlock() {
    database.execute(
        """
        SELECT pgjcache_entries_fence('r', 0, chr(1) || 'floor', repeat('0', 16), true, 0, false, '', 0, -1, chr(1) || 'floor');
        CREATE TABLE held AS SELECT mode FROM pg_locks
        WHERE pid = pg_backend_pid() AND locktype = 'advisory' AND objid = hashtext('r' || chr(1) || 'floor')::oid""");

    assertThat(database.column("SELECT mode FROM held")).containsExactly("ExclusiveLock");
  }

  @Test
  void keyStaysLockedUntilTheLastOfItsHoldersHasGoneWhicheverLapsesLast() {
    Region patient = regions("lock-timeout=10m").region("r", "r");
    Region third = regions().region("r", "r");
    long began = now();
    RegionLock first = lock(region);
    RegionLock longest = lock(patient);
    RegionLock last = lock(other);
    String minutesLeft =
        "SELECT round((fence / 1e6 - date_part('epoch', now())) / 60) FROM pgjcache_entries WHERE holders IS NOT NULL";

    assertThat(unlockWith(region, first, "first", began)).isFalse();
    assertThat(database.number(minutesLeft)).isEqualTo(10);
    assertThat(unlockWith(patient, longest, "longest", began)).isFalse();
    assertThat(database.number(minutesLeft)).isLessThan(2);
    assertThat(third.offer(key, "old", now())).isFalse();

    assertThat(unlockWith(other, last, "last", began)).isFalse();
    assertThat(third.offer(key, "old", began)).isFalse();
    assertThat(third.offer(key, "new", now())).isTrue();
  }

  @Test
  void lockThatHasLapsedKeepsNoLaterWriterFromLeavingItsValueUnlessItsHolderReturns() {
    Region hasty = regions("lock-timeout=250ms").region("r", "r");
    lapsedLock(hasty);
    write(region, "written");
    assertThat(read()).isEqualTo("written");

    long began = now();
    RegionLock lapsed = lapsedLock(hasty);
    RegionLock later = lock(region);
    assertThat(unlockWith(hasty, lapsed, "lapsed", began)).isFalse();
    assertThat(unlockWith(region, later, "of unknown order", began)).isFalse();
    assertThat(read()).isNull();
  }

  @Test
  void keyThatThisNodeHasLockedIsNeitherReadNorOffered() {
    makeNear();
    RegionLock lock = lock(region);
    long writes = region.metrics().stores().count();
    long misses = region.metrics().tableMisses();

    assertThat(read()).isNull();
    assertThat(region.offer(key, "old", now())).isFalse();

    assertThat(region.metrics().stores().count()).isEqualTo(writes);
    assertThat(region.metrics().tableMisses()).isEqualTo(misses);
    unlock(region, lock);
    assertThat(region.offer(key, "new", now())).isTrue();
  }

  @Test
  void readerThatMetAnotherNodesLockOffersNothingButALaterOneDoes() {
    long began = regions.now();
    RegionLock lock = lock(other);
    assertThat(read()).isNull();
    unlock(other, lock);

    assertThat(region.offer(key, "old", began)).isFalse();
    assertThat(region.metrics().stores().count()).isZero();
    assertThat(region.offer(key, "new", now())).isTrue();
  }

  @Test
  void waitForALockThatNodesNoLongerShowEndsLongBeforeTheLease() throws Exception {
    Region subscriber = regions("lease=60s").region("r", "r");
    write(other, "old");
    makeNear(subscriber);
    RegionLocks.Unheard early = other.locks().take(List.of(other.locks().onEntry(key)));
    // More than a node shows.
    for (int i = 0; i < 70; i++) {
      makeNear(subscriber, "mark");
      other.touchMark("mark");
    }
    long waitsBefore = other.metrics().acknowledgements().count();

    assertThat(async(early::await)).succeedsWithin(Duration.ofSeconds(8));
    assertThat(other.metrics().acknowledgements().count()).isGreaterThan(waitsBefore);
  }

  @Test
  void floorThatIsLostWithoutNoticeComesBack() {
    makeNear();
    long began = now();
    database.execute("SET pgjcache.deleting = on; DELETE FROM pgjcache_entries");

    assertThat(region.offer(key, "too early", began)).isFalse();
    assertThat(region.offer(key, "too early", began)).isFalse();
    assertThat(region.offer(key, "value", now())).isTrue();
  }

  @Test
  void rewritesKeepTheExpiryOnlyWhileItIsWithinAHundredthOfTheTimeToLive() {
    String expiry = "SELECT expires_at FROM pgjcache_entries WHERE value IS NOT NULL";
    write(region, "first");
    List<String> first = database.column(expiry);

    write(region, "second");
    assertThat(database.column(expiry)).hasSize(1).isEqualTo(first);

    for (String offset : List.of("-40 s", "1 day")) {
      database.execute(
          "UPDATE pgjcache_entries SET expires_at = expires_at + interval '" + offset + "'");
      write(region, "third");
      assertThat(
              database.number(
                  "SELECT count(*) FROM pgjcache_entries WHERE expires_at - updated_at = interval '1 hour'"))
          .isOne();
    }
  }

  @Test
  void rowThatIsUnlockedEmptyStaysForTheRetentionAndNotTheTimeToLive() {
    write(region, "value");

    unlock(region, lock(region));

    assertThat(
            database.column(
                "SELECT expires_at - updated_at FROM pgjcache_entries WHERE expires_at IS NOT NULL"))
        .containsExactly("00:05:00");
  }

  private Regions regions(String... settings) {
    return database.own(
        new Regions(
            database.settings(settings), Optional::empty, getClass().getClassLoader(), kryo -> {}));
  }

  private long now() {
    return database.number("SELECT (date_part('epoch', clock_timestamp()) * 1e6)::bigint");
  }

  private Object read() {
    return region.get(key, Long.MAX_VALUE);
  }

  private void write(Region writer, String value) {
    long began = now();
    RegionLock lock = lock(writer);
    assertThat(unlockWith(writer, lock, value, began)).isTrue();
  }

  private RegionLock lock(Region writer) {
    RegionLock lock = writer.locks().onEntry(key);
    writer.locks().take(List.of(lock)).await();
    return lock;
  }

  private RegionLock lapsedLock(Region writer) {
    RegionLock lock = lock(writer);
    eventually(
        () ->
            assertThat(database.number("SELECT max(fence) FROM pgjcache_entries"))
                .isLessThan(now()));
    return lock;
  }

  private static void unlock(Region writer, RegionLock lock) {
    writer.locks().drop(List.of(RegionLocks.Release.of(lock)));
  }

  private static boolean unlockWith(Region writer, RegionLock lock, String value, long began) {
    return writer.locks().drop(List.of(new RegionLocks.Release(lock, value, began))) == 1;
  }

  private void makeNear() {
    write(other, "old");
    makeNear(region);
  }

  private void makeNear(Region reader) {
    untilNear(reader, () -> assertThat(reader.get(key, Long.MAX_VALUE)).isEqualTo("old"));
  }

  private static void makeNear(Region reader, String mark) {
    untilNear(
        reader, () -> Stream.generate(() -> reader.changedAt(mark)).limit(10).forEach(any -> {}));
  }

  private static void untilNear(Region reader, Runnable read) {
    eventually(
        () -> {
          long before = reader.metrics().nearHits();
          read.run();
          assertThat(reader.metrics().nearHits()).isGreaterThan(before);
        });
  }
}
