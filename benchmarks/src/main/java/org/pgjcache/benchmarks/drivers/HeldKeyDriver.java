package org.pgjcache.benchmarks.drivers;

import java.time.Duration;
import java.util.List;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.stores.Store;

/** Puts one key, which the other nodes read again, off the clock, before each put. */
final class HeldKeyDriver implements Driver {
  private static final String KEY = "held";

  /** A node gives up a key that is written about as often as it reads it. */
  private static final int READS_BETWEEN_PUTS = 50;

  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final Store writer;
  private final List<Store> holders;
  private final byte[] value = Keys.value(256);

  HeldKeyDriver(Store writer, List<Store> holders) {
    this.writer = writer;
    this.holders = holders;
  }

  @Override
  public void load() {
    writer.put(KEY, value);
    // The first copies take long enough to use up a round.
    reset();
  }

  @Override
  public void reset() {
    holders.forEach(HeldKeyDriver::readUntilHeld);
  }

  @Override
  public long step() {
    writer.put(KEY, value);
    return 1;
  }

  @Override
  public long acknowledgedWrites() {
    return writer.acknowledgedWrites();
  }

  @Override
  public void close() {
    holders.forEach(Store::close);
    writer.close();
  }

  private static void readUntilHeld(Store holder) {
    long start = System.nanoTime();
    long hits = holder.nearHits();
    while (holder.nearHits() == hits) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new IllegalStateException("A node keeps no local copy of the key");
      }
      for (int i = 0; i < READS_BETWEEN_PUTS; i++) {
        holder.get(KEY);
      }
    }
  }
}
