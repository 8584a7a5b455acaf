package org.pgjcache;

import static java.util.Objects.requireNonNullElse;
import static org.pgjcache.Access.ABSENT;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import org.pgjcache.Access.Kind;

/** One thread's calls to a cache, and what each of them read and wrote. */
final class RecordingCaller {
  enum Operation {
    GET,
    GET_ALL,
    GET_OR_LOAD,
    PUT,
    PUT_ALL,
    GET_AND_PUT,
    REPLACE,
    PUT_IF_ABSENT,
    INVOKE,
    REMOVE,
    CLEAR
  }

  private record Effect(Kind kind, int key, long value) {}

  private final PgCache<Integer, Long> cache;
  private final String node;
  private final LongSupplier uniqueValues;
  private final List<Access> accesses = new ArrayList<>();

  /**
   * Of a key's reads in a row that give the same, the first could be too early and the last too
   * late. Those between are left out, or reads from memory would fill the heap.
   */
  private final Map<Integer, Access> lastReads = new HashMap<>();

  /** Those of the call under way. A write is noted before it is tried, in case that throws. */
  private final List<Effect> effects = new ArrayList<>();

  RecordingCaller(PgCache<Integer, Long> cache, String node, LongSupplier uniqueValues) {
    this.cache = cache;
    this.node = node;
    this.uniqueValues = uniqueValues;
  }

  /** Returns whether the call returned. Only bulk operations use the other key. */
  boolean call(Operation operation, int key, int other) {
    effects.clear();
    long start = System.nanoTime();
    try {
      perform(operation, key, other);
      keep(operation, start, System.nanoTime());
      return true;
    } catch (CacheException e) {
      System.err.println(operation + " failed: " + e);
      effects.removeIf(effect -> effect.kind() == Kind.READ);
      keep(operation, start, Access.NEVER);
      return false;
    }
  }

  List<Access> finish() {
    accesses.addAll(lastReads.values());
    return accesses;
  }

  private void perform(Operation operation, int key, int other) {
    switch (operation) {
      case GET -> saw(key, cache.get(key));
      case GET_ALL -> {
        Set<Integer> keys = Set.copyOf(List.of(key, other));
        Map<Integer, Long> found = cache.getAll(keys);
        keys.forEach(each -> saw(each, found.get(each)));
      }
      case GET_OR_LOAD -> {
        long loaded = fresh(Kind.LOAD, key);
        saw(key, cache.getOrLoad(key, same -> loaded));
      }
      case PUT -> cache.put(key, fresh(Kind.WRITE, key));
      case PUT_ALL -> {
        var entries = new HashMap<Integer, Long>();
        Set.copyOf(List.of(key, other)).forEach(each -> entries.put(each, fresh(Kind.WRITE, each)));
        cache.putAll(entries);
      }
      case GET_AND_PUT -> saw(key, cache.getAndPut(key, fresh(Kind.WRITE, key)));
      case REPLACE -> {
        if (!cache.replace(key, fresh(Kind.WRITE, key))) {
          effects.clear();
          saw(key, null);
        }
      }
      case PUT_IF_ABSENT -> {
        if (cache.putIfAbsent(key, fresh(Kind.WRITE, key))) {
          saw(key, null);
        } else {
          effects.clear();
        }
      }
      case INVOKE -> saw(key, exchange(key, fresh(Kind.WRITE, key)));
      case REMOVE -> {
        // Even one that finds nothing is a write: no older value may be served after it.
        removes(key);
        cache.remove(key);
      }
      case CLEAR -> {
        IntStream.range(0, HistoryNode.KEYS).forEach(this::removes);
        cache.clear();
      }
    }
  }

  private Long exchange(int key, long value) {
    return cache.invoke(
        key,
        (entry, none) -> {
          Long old = entry.getValue();
          entry.setValue(value);
          return old;
        });
  }

  private long fresh(Kind kind, int key) {
    long value = uniqueValues.getAsLong();
    effects.add(new Effect(kind, key, value));
    return value;
  }

  private void removes(int key) {
    effects.add(new Effect(Kind.WRITE, key, ABSENT));
  }

  private void saw(int key, Long value) {
    effects.add(new Effect(Kind.READ, key, requireNonNullElse(value, ABSENT)));
  }

  private void keep(Operation operation, long start, long end) {
    for (Effect effect : effects) {
      var access =
          new Access(
              effect.kind(), effect.key(), effect.value(), start, end, node + " " + operation);
      if (access.kind() != Kind.READ) {
        accesses.add(access);
        continue;
      }
      Access before = lastReads.put(access.key(), access);
      if (before == null) {
        accesses.add(access);
      } else if (before.value() != access.value()) {
        accesses.addAll(List.of(before, access));
      }
    }
  }
}
