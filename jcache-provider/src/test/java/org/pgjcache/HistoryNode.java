package org.pgjcache;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.pgjcache.RecordingCaller.Operation;
import org.pgjcache.testkit.Jvm;

/**
 * A JVM of {@link HistoryTest}. One thread only reads, and so goes on while writers wait. Two
 * others write all the keys, and read as often as they write.
 */
public final class HistoryNode {
  /** The reader always reads the keys below this, so they are read far more than written. */
  private static final int POPULAR = 8;

  /** It reads those from there up to this only in spells, so their copies pay only at times. */
  private static final int SEASONAL = 11;

  /** The rest are written about as often as they are read. */
  static final int KEYS = 14;

  private static final int ROUNDS_A_SPELL = 200;
  private static final int READS_A_ROUND = 40;

  /** Writers keep behind the reader. Otherwise copies would not pay, and nodes would keep none. */
  private static final int ROUNDS_A_WRITE = 4;

  /** Paces the threads, which would otherwise starve the feeds on a small machine. */
  private static final Duration PAUSE = Duration.ofMillis(1);

  private static final List<Operation> READS =
      List.of(Operation.GET, Operation.GET, Operation.GET_ALL, Operation.GET_OR_LOAD);
  private static final List<Operation> WRITES =
      List.of(
          Operation.PUT,
          Operation.PUT,
          Operation.PUT_ALL,
          Operation.GET_AND_PUT,
          Operation.REPLACE,
          Operation.PUT_IF_ABSENT,
          Operation.INVOKE,
          Operation.REMOVE,
          Operation.REMOVE);
  private static final int WRITES_A_CLEAR = 150;

  private final int number = Integer.getInteger("history.node");
  private final PgCacheManager manager =
      (PgCacheManager) Caching.getCachingProvider().getCacheManager();
  private final AtomicLong values = new AtomicLong((number + 1) * 1_000_000_000L);
  private final AtomicLong rounds = new AtomicLong();
  private final AtomicLong popularWrites = new AtomicLong();
  private final List<CompletableFuture<List<Access>>> threads = new ArrayList<>();
  private PgCache<Integer, Long> cache;
  private volatile boolean running;

  public static void main(String[] arguments) throws IOException {
    var node = new HistoryNode();
    Jvm.serve(node::run);
    node.manager.close();
  }

  private Object run(List<String> words) {
    // A thread that has died must fail the test, rather than leave it waiting.
    threads.forEach(thread -> thread.getNow(null));
    return switch (words.get(0)) {
      case "start" -> start(words.get(1), new Random(Long.parseLong(words.get(2))));
      case "stop" -> stop();
      case "rounds" -> rounds.get();
      case "popularWrites" -> popularWrites.get();
      case "nearHits" -> cache.metrics().nearHits();
      case "nearBytes" -> cache.metrics().nearBytes();
      case "acknowledged" -> cache.metrics().acknowledgements().count();
      default -> throw new IllegalArgumentException(words.get(0));
    };
  }

  private boolean start(String name, Random seeds) {
    cache = manager.createCache(name, new MutableConfiguration<>());
    running = true;
    repeat(this::read, new Random(seeds.nextLong()));
    repeat(this::writeAndRead, new Random(seeds.nextLong()));
    repeat(this::writeAndRead, new Random(seeds.nextLong()));
    return true;
  }

  private String stop() {
    running = false;
    String history =
        threads.stream()
            .flatMap(thread -> thread.join().stream())
            .map(Access::format)
            .collect(joining(";"));
    threads.clear();
    cache.close();
    return history;
  }

  private void read(RecordingCaller caller, Random random) {
    int keys = rounds.incrementAndGet() / ROUNDS_A_SPELL % 2 == 0 ? SEASONAL : POPULAR;
    int key = random.nextInt(keys);
    for (int i = 0; i < READS_A_ROUND; i++) {
      caller.call(Operation.GET, key, key);
    }
    caller.call(Operation.GET_ALL, key, random.nextInt(keys));
  }

  private void writeAndRead(RecordingCaller caller, Random random) {
    long nextTurn = rounds.get() + ROUNDS_A_WRITE;
    int key = random.nextInt(KEYS);
    Operation write = random.nextInt(WRITES_A_CLEAR) == 0 ? Operation.CLEAR : any(WRITES, random);
    if (caller.call(write, key, random.nextInt(KEYS)) && key < POPULAR) {
      popularWrites.incrementAndGet();
    }
    // Every node writes each key, so it takes this many reads on one node to match them.
    for (int i = 0; i < HistoryCluster.NODES; i++) {
      caller.call(any(READS, random), random.nextInt(KEYS), random.nextInt(KEYS));
    }
    while (running && rounds.get() < nextTurn) {
      LockSupport.parkNanos(PAUSE.toNanos());
    }
  }

  private void repeat(BiConsumer<RecordingCaller, Random> step, Random random) {
    var caller = new RecordingCaller(cache, "node " + number, values::incrementAndGet);
    threads.add(
        CompletableFuture.supplyAsync(
            () -> {
              while (running) {
                step.accept(caller, random);
                LockSupport.parkNanos(PAUSE.toNanos());
              }
              return caller.finish();
            },
            work -> {
              var thread = new Thread(work);
              thread.setDaemon(true);
              thread.start();
            }));
  }

  private static Operation any(List<Operation> operations, Random random) {
    return operations.get(random.nextInt(operations.size()));
  }
}
