package org.pgjcache.internal.base;

import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.pgjcache.CacheMetrics;

/** The running totals of one cache, which each layer adds to. */
public final class Counts implements CacheMetrics {
  public final LongAdder nearHits = new LongAdder();
  public final LongAdder filterHits = new LongAdder();
  public final LongAdder tableHits = new LongAdder();
  public final LongAdder tableMisses = new LongAdder();
  public final LongAdder evictions = new LongAdder();
  public final LongAdder decodeFailures = new LongAdder();
  public final LongAdder outageMisses = new LongAdder();
  public final LongAdder lostEvents = new LongAdder();
  private final Stopwatch loads = new Stopwatch();
  private final Stopwatch stores = new Stopwatch();
  private final Stopwatch acknowledgements = new Stopwatch();
  private final LongSupplier nearBytes;

  public Counts(LongSupplier nearBytes) {
    this.nearBytes = nearBytes;
  }

  @Override
  public long nearHits() {
    return nearHits.sum();
  }

  @Override
  public long filterHits() {
    return filterHits.sum();
  }

  @Override
  public long tableHits() {
    return tableHits.sum();
  }

  @Override
  public long tableMisses() {
    return tableMisses.sum();
  }

  @Override
  public long evictions() {
    return evictions.sum();
  }

  @Override
  public long decodeFailures() {
    return decodeFailures.sum();
  }

  @Override
  public long outageMisses() {
    return outageMisses.sum();
  }

  @Override
  public long lostEvents() {
    return lostEvents.sum();
  }

  @Override
  public long nearBytes() {
    return nearBytes.getAsLong();
  }

  @Override
  public Stopwatch loads() {
    return loads;
  }

  @Override
  public Stopwatch stores() {
    return stores;
  }

  @Override
  public Stopwatch acknowledgements() {
    return acknowledgements;
  }

  /** Adds up the times of one kind of work. */
  public static final class Stopwatch implements Timing {
    private final LongAdder count = new LongAdder();
    private final LongAdder nanos = new LongAdder();

    public <T> T time(Supplier<T> work) {
      long start = System.nanoTime();
      try {
        return work.get();
      } finally {
        addSince(start);
      }
    }

    public void addSince(long startNanos) {
      count.increment();
      nanos.add(System.nanoTime() - startNanos);
    }

    @Override
    public long count() {
      return count.sum();
    }

    @Override
    public Duration total() {
      return Duration.ofNanos(nanos.sum());
    }
  }
}
