package org.pgjcache.benchmarks.drivers;

import java.util.HashSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.data.Zipf;
import org.pgjcache.benchmarks.stores.Store;

/** One node of a production mix, which puts a value after each miss. */
final class MixDriver implements Driver {
  private static final int BATCH = 500;
  private static final Keys KEYS = new Keys("key:", 50_000);

  private final ProductionMix mix;
  private final Store store;
  private final Zipf ranks;
  private final byte[] value;

  MixDriver(ProductionMix mix, Store store) {
    this.mix = mix;
    this.store = store;
    ranks = new Zipf(KEYS.names.length, mix.exponent);
    value = Keys.value(mix.size);
  }

  @Override
  public void load() {
    KEYS.batches(BATCH)
        .forEach(
            batch ->
                store.putAll(batch.stream().collect(Collectors.toMap(key -> key, key -> value))));
  }

  @Override
  public void readAll() {
    KEYS.batches(BATCH).forEach(batch -> store.getAll(new HashSet<>(batch)));
  }

  @Override
  public long step() {
    String key = KEYS.names[ranks.next()];
    int draw = ThreadLocalRandom.current().nextInt(100);
    if (draw < mix.gets) {
      byte[] found = store.get(key);
      if (found != null) {
        return found.length;
      }
    } else if (draw < mix.gets + mix.removes) {
      return store.remove(key) ? 1 : 0;
    }
    store.put(key, value);
    return 1;
  }

  @Override
  public void close() {
    store.close();
  }
}
