package org.pgjcache.benchmarks.drivers;

import static java.util.Objects.requireNonNull;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pgjcache.benchmarks.data.Article;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.data.Zipf;
import org.pgjcache.benchmarks.stores.Store;

/** The key-value operations. */
final class StoreDriver implements Driver {
  private final KeyValue workload;
  private final Store store;
  private final Keys keys;
  private final Keys absent = new Keys("absent:", 10_000);
  private final Zipf ranks;
  private final AtomicLong fresh = new AtomicLong();
  private final byte[] value;

  StoreDriver(KeyValue workload, Store store) {
    this.workload = workload;
    this.store = store;
    this.keys = new Keys("key:", Math.min(10_000, (64 << 20) / workload.size()));
    this.ranks = new Zipf(keys.names.length, Zipf.USUAL);
    this.value = Keys.value(workload.size());
  }

  @Override
  public void load() {
    if (workload.operation() == KeyValue.Operation.GET_OBJECT) {
      Stream.of(keys.names).forEach(key -> store.putObject(key, Article.sample()));
      return;
    }
    keys.batches(Math.min(500, (4 << 20) / value.length))
        .forEach(batch -> store.putAll(entries(batch)));
  }

  @Override
  public void readAll() {
    if (workload.operation() == KeyValue.Operation.MIX) {
      Stream.of(keys.names).forEach(store::get);
    }
  }

  @Override
  public long step() {
    return switch (workload.operation()) {
      case GET -> requireNonNull(store.get(keys.even())).length;
      case GET_OBJECT -> requireNonNull(store.getObject(keys.even())).summary.length();
      case MISS -> store.get(absent.even()) == null ? 1 : 0;
      case MISS_AND_PUT -> getAndPut("fresh:" + fresh.incrementAndGet());
      case GET_AND_PUT -> getAndPut(keys.even());
      case PUT -> put(keys.even());
      case PUT_AND_REMOVE -> {
        String key = absent.even();
        yield put(key) + (store.remove(key) ? 1 : 0);
      }
      case CONTAINS -> store.contains(keys.even()) ? 1 : 0;
      case INCREMENT -> store.increment(keys.even());
      case INVOKE -> store.invoke(keys.even());
      case GET_ALL -> store.getAll(new HashSet<>(keys.run(workload.amount())));
      case PUT_ALL -> {
        store.putAll(entries(keys.run(workload.amount())));
        yield 1;
      }
      case SCAN -> store.scan();
      case MIX ->
          ThreadLocalRandom.current().nextInt(100) < workload.amount()
              ? put(keys.names[ranks.next()])
              : requireNonNull(store.get(keys.names[ranks.next()])).length;
    };
  }

  @Override
  public long acknowledgedWrites() {
    return store.acknowledgedWrites();
  }

  @Override
  public void close() {
    store.close();
  }

  private long getAndPut(String key) {
    return (store.get(key) == null ? 0 : 1) + put(key);
  }

  private long put(String key) {
    store.put(key, value);
    return 1;
  }

  private Map<String, byte[]> entries(List<String> names) {
    return names.stream().collect(Collectors.toMap(name -> name, name -> value));
  }
}
