package org.pgjcache.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The key-value operations. */
final class StoreDriver implements Driver {
  private final Case benchmark;
  private final Store store;
  private final Keys keys;
  private final Keys absent = new Keys("absent:", 10_000);
  private final byte[] value;

  StoreDriver(Case benchmark, Subject subject) {
    this.benchmark = benchmark;
    this.store = subject.open(subject.name());
    this.keys = new Keys("key:", Math.min(10_000, (64 << 20) / benchmark.size()));
    this.value = Keys.value(benchmark.size());
  }

  @Override
  public void load() {
    if (benchmark.operation() == Case.Operation.GET_OBJECT) {
      Stream.of(keys.names).forEach(key -> store.putObject(key, Article.sample()));
      return;
    }
    int batch = Math.min(500, (4 << 20) / value.length);
    for (int from = 0; from < keys.names.length; from += batch) {
      store.putAll(
          entries(
              Arrays.asList(keys.names).subList(from, Math.min(keys.names.length, from + batch))));
    }
  }

  @Override
  public void readAll() {
    if (benchmark.operation() == Case.Operation.MIX) {
      Stream.of(keys.names).forEach(store::get);
    }
  }

  @Override
  public long step() {
    return switch (benchmark.operation()) {
      case GET -> requireNonNull(store.get(keys.even())).length;
      case GET_OBJECT -> requireNonNull(store.getObject(keys.even())).summary.length();
      case MISS -> store.get(absent.even()) == null ? 1 : 0;
      case PUT -> put(keys.even());
      case PUT_AND_REMOVE -> {
        String key = absent.even();
        yield put(key) + (store.remove(key) ? 1 : 0);
      }
      case CONTAINS -> store.contains(keys.even()) ? 1 : 0;
      case INCREMENT -> store.increment(keys.even());
      case INVOKE -> store.invoke(keys.even());
      case GET_ALL -> store.getAll(new HashSet<>(keys.run(benchmark.amount())));
      case PUT_ALL -> {
        store.putAll(entries(keys.run(benchmark.amount())));
        yield 1;
      }
      case SCAN -> store.scan();
      case MIX ->
          ThreadLocalRandom.current().nextInt(100) < benchmark.amount()
              ? put(keys.zipf())
              : requireNonNull(store.get(keys.zipf())).length;
      default -> throw new IllegalStateException();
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

  private long put(String key) {
    store.put(key, value);
    return 1;
  }

  private Map<String, byte[]> entries(List<String> names) {
    return names.stream().collect(Collectors.toMap(name -> name, name -> value));
  }
}
