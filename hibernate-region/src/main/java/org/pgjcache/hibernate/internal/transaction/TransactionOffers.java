package org.pgjcache.hibernate.internal.transaction;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.mapping.Layout;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;

/** Decides when one transaction's offers are sent: at once, in batches, or after its commit. */
public final class TransactionOffers {
  /**
   * A find or two get their answer at once; what follows is likely a large query, and is batched.
   */
  private static final int UNBATCHED = 3;

  /**
   * A commit waits for this many to be stored. More would take longer than their query did, and
   * finish in the background.
   */
  private static final int AWAITED = 100;

  /** Bounds the memory of a transaction that reads a great deal. */
  private static final int MOST_KEPT = 1000;

  public enum Presence {
    CACHED,
    ABSENT
  }

  private final Set<Region> batching = new HashSet<>();
  private final List<Runnable> kept = new ArrayList<>();
  private final Map<Layout, Presence> lastFound = new HashMap<>();
  private int count;

  /** Counts an offer that needs the database. */
  public void count() {
    count++;
  }

  public boolean isBatching() {
    return count >= UNBATCHED;
  }

  /** Notes what the cache was found to hold for an offer of this kind of entity or collection. */
  public void note(Layout kind, Presence found) {
    lastFound.put(kind, found);
  }

  /**
   * For Hibernate's statistics, a batched offer is taken to be like the last that was looked up.
   */
  public @Nullable Presence likely(Layout kind) {
    return lastFound.get(kind);
  }

  public void batch(
      Region region, RegionKey key, Object value, long began, Predicate<Object> usable) {
    batching.add(region);
    region.offerSoon(key, value, began, usable);
  }

  /** Keeps an offer that is only good if the transaction commits. Returns false if it is full. */
  public boolean keepUntilCommit(Runnable offer) {
    return kept.size() < MOST_KEPT && kept.add(offer);
  }

  void afterCommit() {
    kept.forEach(Runnable::run);
  }

  void awaitBatches() {
    if (count <= AWAITED) {
      batching.forEach(Region::flush);
    }
  }
}
