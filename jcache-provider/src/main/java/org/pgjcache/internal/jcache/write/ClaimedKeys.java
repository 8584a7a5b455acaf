package org.pgjcache.internal.jcache.write;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import javax.cache.CacheException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.node.Claims;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.Tags;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keys that one caller has claimed in the table. No connection is held meanwhile. Closing releases
 * those not written.
 */
public final class ClaimedKeys<K, V> implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ClaimedKeys.class);

  /** An item, and what its claim found. It is unclaimed if the claim's condition was not met. */
  public record Found<K, V>(TypedEntry<K, V> item, Result result) {
    public boolean isClaimed() {
      return result.kind() == Result.Kind.CLAIMED;
    }
  }

  private final PendingWrite pending;
  private final long token;
  private final List<Found<K, V>> found;
  private final Set<Key> unwritten = new TreeSet<>();
  private final Claims.Held renewal;

  ClaimedKeys(
      PendingWrite pending,
      long token,
      List<Found<K, V>> found,
      Function<List<Key>, Claims.Held> renew) {
    this.pending = pending;
    this.token = token;
    this.found = found;
    found.stream().filter(Found::isClaimed).forEach(one -> unwritten.add(one.item().id()));
    this.renewal = renew.apply(List.copyOf(unwritten));
  }

  public List<Found<K, V>> found() {
    return found;
  }

  /**
   * Writes to claimed keys, which frees them. A key whose claim is gone is left alone, and reported
   * as lost.
   */
  public List<Result> write(Change change, List<TypedEntry<K, V>> items) {
    // The values date from the claim.
    Tags tags =
        pending
            .tags()
            .asOf(
                found.stream()
                    .mapToLong(one -> one.result().fence())
                    .filter(time -> time != 0)
                    .min()
                    .orElse(1));
    var results = new ArrayList<Result>();
    for (List<EncodedEntry> batch :
        Batches.of(items.stream().map(TypedEntry::encoded).toList(), EncodedEntry::size)) {
      results.addAll(pending.attempt(change.underClaim(token).tagged(tags), batch));
      batch.forEach(entry -> unwritten.remove(entry.key()));
    }
    return results;
  }

  /** Deletes keys whose claim is gone, with no word to listeners. */
  void discard(List<EncodedEntry> lost) {
    pending.attempt(Change.of(Action.DELETE, Condition.ANY).with(Change.Option.SILENT), lost);
  }

  @Override
  public void close() {
    try (renewal) {
      if (!unwritten.isEmpty() && renewal.isWithinReach()) {
        Change release = Change.of(Action.RELEASE, Condition.CLAIMED).underClaim(token);
        Batches.of(unwritten.stream().map(EncodedEntry::of).toList(), EncodedEntry::size)
            .forEach(batch -> pending.attempt(release, batch));
      }
    } catch (CacheException e) {
      LOG.debug("The claim will lapse by itself", e);
    }
  }
}
