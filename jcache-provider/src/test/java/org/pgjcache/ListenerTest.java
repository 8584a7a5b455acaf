package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryListenerException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.pgjcache.Recorder.Mode;
import org.pgjcache.testkit.Jvm;

class ListenerTest extends DatabaseTest {
  @Test
  void synchronousListenerHasHeardAnotherJvmWhenItsWriteReturns() throws Exception {
    Jvm other = otherJvm();
    Recorder<String, Object> recorder = Recorder.synchronous(cache());
    other.ask("put k a");
    assertThat(recorder.events()).containsExactly("CREATED k null>a");
    other.ask("putBytes k 5000000");
    other.ask("remove k");
    other.ask("remove k");
    other.ask("load k");
    assertThat(recorder.events())
        .containsExactly(
            "CREATED k null>a",
            "UPDATED k a>5000000B",
            "REMOVED k 5000000B>null",
            "CREATED k null>loaded");
    assertThat(database.number("SELECT count(*) FROM pgjcache_entries_events")).isZero();
  }

  @Test
  void largestAllowedValueReachesAnotherJvmAsTheNewAndTheOldOne() throws Exception {
    Jvm other = otherJvm("max-value-size=8MB");
    Recorder<String, Object> recorder = Recorder.synchronous(cache("max-value-size=8MB"));
    int largest = 8 << 20;

    other.ask("putBytes k " + largest);
    other.ask("putBytes k " + largest);

    assertThatThrownBy(() -> other.ask("putBytes k " + (largest + 1)))
        .hasMessageContaining("max-value-size");
    assertThat(recorder.events())
        .containsExactly(
            "CREATED k null>" + largest + "B", "UPDATED k " + largest + "B>" + largest + "B");
  }

  @Test
  void eachListenerHearsAnUntouchedEntryExpireOnce() throws Exception {
    Jvm other = otherJvm();
    other.ask("listen");
    PgCache<String, String> cache = cache();
    Recorder<String, String> recorder = Recorder.synchronous(cache);
    other.ask("putBriefly k");
    eventually(
        () ->
            assertThat(rows() + database.number("SELECT count(*) FROM pgjcache_entries_events"))
                .isZero());
    cache.put("last", "x");
    assertThat(recorder.events())
        .containsExactly("CREATED k null>brief", "EXPIRED k brief>null", "CREATED last null>x");
    assertThat(other.ask("heard")).isEqualTo(String.join("|", recorder.events()));
  }

  @ParameterizedTest
  @EnumSource
  void eventsOfOneKeyFromBothJvmsArriveInOrderOnceEach(Mode mode) throws Exception {
    Jvm other = otherJvm();
    PgCache<String, Long> cache = cache();
    var recorder = new Recorder<String, Long>().listenTo(cache, mode);
    other.ask("ready");
    other.tell("increments n");
    RemoteNode.times(400, i -> cache.increment("n", 1));
    other.answer();
    eventually(() -> assertThat(recorder.events()).hasSize(800));
    assertThat(recorder.events())
        .isEqualTo(
            IntStream.range(0, 800)
                .mapToObj(i -> i == 0 ? "CREATED n null>1" : "UPDATED n " + i + ">" + (i + 1))
                .toList());
  }

  @Test
  void filterAndObjectKeysApplyToRemoteEvents() {
    record Id(int number) {}
    var recorder = new Recorder<Id, String>();
    this.<Id, String>cache()
        .registerCacheEntryListener(
            new MutableCacheEntryListenerConfiguration<Id, String>(
                () -> recorder, () -> event -> event.getKey().number() > 1, false, true));
    PgCache<Id, String> writer = cache();
    writer.putAll(Map.of(new Id(1), "a", new Id(2), "b"));
    writer.removeAll();
    assertThat(recorder.events())
        .containsExactly("CREATED Id[number=2] null>b", "REMOVED Id[number=2] null>null");
  }

  @Test
  void withNoRemoteListenerNoEventIsWritten() {
    PgCache<String, String> cache = cache();
    Recorder<String, String> recorder = Recorder.synchronous(cache);
    cache.put("k", "v");
    cache.remove("k");
    assertThat(recorder.events()).hasSize(2);
    assertThat(database.number("SELECT pg_relation_size('pgjcache_entries_events')")).isZero();
  }

  @Test
  void stuckListenerHoldsWritersForItsBoundAndBlocksNeitherInvalidationNorLeases() {
    var release = new CountDownLatch(1);
    PgCache<String, String> listening = cache("lease=500ms");
    Recorder<String, String> recorder = stuckUntil(release).listenTo(listening, Mode.SYNCHRONOUS);
    PgCache<String, String> writer = cache("listener-timeout=300ms");
    for (int i = 0; i < 5; i++) {
      writer.put("k", "v" + i);
      assertThat(listening.get("k")).isEqualTo("v" + i);
      makeNear(listening, "k");
    }
    assertThat(recorder.events()).isEmpty();
    release.countDown();
    eventually(() -> assertThat(recorder.events()).hasSize(5));
  }

  @Test
  void slowAsynchronousListenersQueueIsBoundedAndItsLossesAreCounted() {
    var release = new CountDownLatch(1);
    PgCache<String, String> cache = cache("listener-queue-size=10", "listener-timeout=500ms");
    Recorder<String, String> recorder = stuckUntil(release).listenTo(cache, Mode.ASYNCHRONOUS);
    cache.putAll(entries("k", 100));
    assertThat(cache.metrics().lostEvents()).isEqualTo(89);
    release.countDown();
    eventually(() -> assertThat(recorder.events()).hasSize(11));
  }

  @Test
  void listenerMayWriteToItsOwnCache() {
    PgCache<String, String> cache = cache("listener-timeout=1h");
    new Recorder<String, String>() {
      @Override
      void hear(CacheEntryEvent<? extends String, ? extends String> event) {
        if (!event.getKey().startsWith("echo")) {
          cache.put("echo " + event.getKey(), event.getValue());
        }
      }
    }.listenTo(cache, Mode.SYNCHRONOUS);
    cache.put("local", "a");
    cache("listener-timeout=1h").put("remote", "b");
    assertThat(cache.getAll(Set.of("echo local", "echo remote")).values())
        .containsExactlyInAnyOrder("a", "b");
  }

  @Test
  void failingLocalListenerThrowsAfterTheWholeWrite() {
    PgCache<String, String> cache = cache();
    new Recorder<String, String>() {
      @Override
      void hear(CacheEntryEvent<? extends String, ? extends String> event) {
        throw new IllegalStateException("broken");
      }
    }.listenTo(cache, Mode.SYNCHRONOUS);
    assertThatThrownBy(() -> cache.putAll(entries("k", 1500)))
        .isInstanceOf(CacheEntryListenerException.class)
        .hasRootCauseMessage("broken");
    assertThat(cache.count()).isEqualTo(1500);
  }

  private static Recorder<String, String> stuckUntil(CountDownLatch release) {
    return new Recorder<>() {
      @Override
      void hear(CacheEntryEvent<? extends String, ? extends String> event) {
        await(release);
        super.hear(event);
      }
    };
  }

  @Test
  void listenersOwnWriteIsHeardAfterTheBulkWriteThatItOvertook() {
    PgCache<String, String> cache = cache();
    Recorder<String, String> recorder =
        new Recorder<String, String>() {
          @Override
          void hear(CacheEntryEvent<? extends String, ? extends String> event) {
            super.hear(event);
            if (event.getKey().equals("a")) {
              cache.put("b", "2");
            }
          }
        }.listenTo(cache, Mode.SYNCHRONOUS);
    cache.putAll(Map.of("a", "1", "b", "1"));
    assertThat(recorder.events())
        .containsExactly("CREATED a null>1", "CREATED b null>1", "UPDATED b 1>2");
  }

  record Sku(String code) {}

  @Test
  void removalOfAKeyThatIsNoStringReachesLocalListeners() {
    PgCache<Sku, String> cache = cache();
    cache.putAll(Map.of(new Sku("a"), "1", new Sku("b"), "2"));
    Recorder<Sku, String> recorder = Recorder.synchronous(cache);

    cache.remove(new Sku("a"));
    cache.removeAll(Set.of(new Sku("b")));

    assertThat(recorder.events()).hasSize(2).allMatch(event -> event.startsWith("REMOVED Sku"));
  }
}
