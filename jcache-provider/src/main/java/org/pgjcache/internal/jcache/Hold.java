package org.pgjcache.internal.jcache;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.node.Claims;
import org.pgjcache.internal.store.Batches;
import org.pgjcache.internal.store.Cell;
import org.pgjcache.internal.store.Change;
import org.pgjcache.internal.store.Change.Action;
import org.pgjcache.internal.store.Change.Condition;
import org.pgjcache.internal.store.Database;
import org.pgjcache.internal.store.Result;
import org.pgjcache.internal.store.Session;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keys that one caller has claimed in the table. No connection is held meanwhile. Closing releases
 * those not written.
 */
final class Hold<K, V> implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Hold.class);

  /** An item, and what its claim found. It is unclaimed if the claim's condition was not met. */
  record Found<K, V>(Item<K, V> item, Result result) {
    boolean isClaimed() {
      return result.kind() == Result.Kind.CLAIMED;
    }
  }

  private final Parts<K, V> parts;
  private final Commit<K, V> commit;
  private final long token;
  private final List<Found<K, V>> found;
  private final Set<Key> unwritten = new TreeSet<>();
  private final Claims.Held renewal;

  Hold(
      Parts<K, V> parts,
      Session session,
      Commit<K, V> commit,
      long token,
      List<Found<K, V>> found) {
    this.parts = parts;
    this.commit = commit;
    this.token = token;
    this.found = found;
    found.stream().filter(Found::isClaimed).forEach(one -> unwritten.add(one.item().id()));
    this.renewal =
        parts
            .node()
            .claims()
            .keep(
                parts.namespace(),
                token,
                session instanceof Database ? List.copyOf(unwritten) : List.of());
  }

  List<Found<K, V>> found() {
    return found;
  }

  /**
   * Writes to claimed keys, which frees them. A key whose claim is gone is left alone, and reported
   * as lost.
   */
  List<Result> write(Change change, List<Item<K, V>> items) {
    var results = new ArrayList<Result>();
    for (List<Cell> batch : Batches.of(items.stream().map(Item::cell).toList(), Cell::size)) {
      results.addAll(commit.attempt(change.underClaim(token), batch));
      batch.forEach(cell -> unwritten.remove(cell.key()));
    }
    return results;
  }

  /** Does the same, where a lost claim means that the caller's atomic step has failed. */
  List<Result> writeOrFail(Change change, List<Item<K, V>> items) {
    List<Result> results = write(change, items);
    List<Cell> lost =
        IntStream.range(0, items.size())
            .filter(i -> results.get(i).kind() == Result.Kind.LOST)
            .mapToObj(i -> Cell.of(items.get(i).id()))
            .toList();
    if (lost.isEmpty()) {
      return results;
    }
    if (parts.writeThrough() != null) {
      // The writer has run, and nobody knows whether before or after the caller that took over.
      commit.attempt(Change.of(Action.DELETE, Condition.ANY).with(Change.Option.SILENT), lost);
    }
    throw new CacheUnavailableException(
        parts.say(
            "the entry was not written: this node was out of touch for longer than "
                + Setting.LEASE
                + " and lost its claim on the key, or the table was emptied"),
        null);
  }

  @Override
  public void close() {
    try (renewal) {
      if (!unwritten.isEmpty() && !parts.node().database().isDown()) {
        commit.attempt(
            Change.of(Action.RELEASE, Condition.CLAIMED).underClaim(token),
            unwritten.stream().map(Cell::of).toList());
      }
    } catch (CacheException e) {
      LOG.debug("The claim will lapse by itself", e);
    }
  }
}
