package org.pgjcache.internal.jcache.management;

import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import javax.cache.management.CacheStatisticsMXBean;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Result;

/** JSR-107's statistics, which cost nothing while they are off. Times are in microseconds. */
public final class Statistics implements CacheStatisticsMXBean {
  private final Counts counts;
  private final LongAdder hits = new LongAdder();
  private final LongAdder misses = new LongAdder();
  private final LongAdder puts = new LongAdder();
  private final LongAdder removals = new LongAdder();
  public final LongAdder getNanos = new LongAdder();
  public final LongAdder putNanos = new LongAdder();
  public final LongAdder removeNanos = new LongAdder();
  private volatile long evictionsBefore;
  private volatile boolean enabled;

  public Statistics(Counts counts) {
    this.counts = counts;
  }

  public void setEnabled(boolean on) {
    enabled = on;
  }

  public long start() {
    return enabled ? System.nanoTime() : 0;
  }

  public void stop(LongAdder total, long start) {
    if (start != 0) {
      total.add(System.nanoTime() - start);
    }
  }

  public void noteLookUp(boolean found) {
    if (enabled) {
      (found ? hits : misses).increment();
    }
  }

  /** A load is no put, and clearing is no removal. */
  public void noteWrite(Change change, Result result) {
    if (enabled && result.kind().stored() && change.action() != Change.Action.FILL) {
      puts.increment();
    }
    if (enabled && result.kind() == Result.Kind.REMOVED && !change.has(Change.Option.SILENT)) {
      removals.increment();
    }
  }

  @Override
  public void clear() {
    List.of(hits, misses, puts, removals, getNanos, putNanos, removeNanos)
        .forEach(LongAdder::reset);
    evictionsBefore = counts.evictions();
  }

  @Override
  public long getCacheHits() {
    return hits.sum();
  }

  @Override
  public float getCacheHitPercentage() {
    return ratio(100 * getCacheHits(), getCacheGets());
  }

  @Override
  public long getCacheMisses() {
    return misses.sum();
  }

  @Override
  public float getCacheMissPercentage() {
    return ratio(100 * getCacheMisses(), getCacheGets());
  }

  @Override
  public long getCacheGets() {
    return getCacheHits() + getCacheMisses();
  }

  @Override
  public long getCachePuts() {
    return puts.sum();
  }

  @Override
  public long getCacheRemovals() {
    return removals.sum();
  }

  @Override
  public long getCacheEvictions() {
    return counts.evictions() - evictionsBefore;
  }

  @Override
  public float getAverageGetTime() {
    return ratio(getNanos.sum(), 1000 * getCacheGets());
  }

  @Override
  public float getAveragePutTime() {
    return ratio(putNanos.sum(), 1000 * getCachePuts());
  }

  @Override
  public float getAverageRemoveTime() {
    return ratio(removeNanos.sum(), 1000 * getCacheRemovals());
  }

  private static float ratio(long part, long whole) {
    return whole == 0 ? 0 : (float) ((double) part / (double) whole);
  }
}
