package org.pgjcache.benchmarks.drivers;

import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.stores.Store;

/** Each thread removes keys of its own, and puts them back off the clock when none is left. */
final class RemovalDriver implements Driver {
  /** So many that a thread is seldom refilling while the others are timed. */
  private static final int KEYS_A_THREAD = 500;

  private record Stock(Keys keys, Queue<String> present) {}

  private final Store store;
  private final byte[] value = Keys.value(256);
  private final AtomicInteger threads = new AtomicInteger();

  @SuppressWarnings("ThreadLocalUsage") // each subject has its own keys
  private final ThreadLocal<Stock> own =
      ThreadLocal.withInitial(
          () ->
              new Stock(
                  new Keys("key:" + threads.incrementAndGet() + ":", KEYS_A_THREAD),
                  new ArrayDeque<>()));

  RemovalDriver(Store store) {
    this.store = store;
  }

  @Override
  public void load() {}

  @Override
  public void reset() {
    Stock stock = own.get();
    if (stock.present().isEmpty()) {
      List<String> keys = List.of(stock.keys().names);
      store.putAll(keys.stream().collect(Collectors.toMap(key -> key, key -> value)));
      stock.present().addAll(keys);
    }
  }

  @Override
  public long step() {
    String key = own.get().present().remove();
    if (!store.remove(key)) {
      throw new IllegalStateException(key + " was not there to remove");
    }
    return 1;
  }

  @Override
  public void close() {
    store.close();
  }
}
