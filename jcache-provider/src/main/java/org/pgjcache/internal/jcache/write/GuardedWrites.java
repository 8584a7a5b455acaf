package org.pgjcache.internal.jcache.write;

import java.util.ArrayList;
import java.util.List;
import org.pgjcache.internal.jcache.integration.ExpiryRule;
import org.pgjcache.internal.node.Floor;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.Tags;
import org.pgjcache.internal.store.entry.WriteResults;

/**
 * Writes of values that were worked out with no claim on their keys. Each names the moment, on this
 * JVM's monotonic clock, at which that work began, and stores nothing over a later write. None
 * waits for other nodes: the results have the tickets for that.
 */
public record GuardedWrites(WritePath path, Floor floor, ExpiryRule rule) {
  public GuardedWrites tagged(Tags tags) {
    return tags.isEmpty() ? this : new GuardedWrites(path.tagged(tags), floor, rule);
  }

  /** Offers loaded values to distinct keys, in order. */
  public WriteResults offer(List<EncodedEntry> entries, long beganNanos) {
    return apply(change(Action.OFFER, beganNanos), entries);
  }

  /** Does the same for values that may be those of changes. */
  public WriteResults offerMaybeWritten(List<EncodedEntry> entries, long beganNanos) {
    return apply(change(Action.OFFER, beganNanos).with(Change.Option.MAY_WRITE), entries);
  }

  /** Empties keys, and keeps loads out of them until they are unlocked or the holder lapses. */
  public WriteResults lock(List<EncodedEntry> entries, long holder, long beganNanos) {
    return apply(change(Action.GUARD, beganNanos).heldBy(holder), entries);
  }

  /**
   * Unlocks keys that all have a value or all have none. Each gets its value if nobody else has
   * written it, and is otherwise empty. Holder 0 needs no lock.
   */
  public WriteResults unlock(List<EncodedEntry> entries, long holder, long beganNanos) {
    return apply(change(Action.UNGUARD, beganNanos).heldBy(holder), entries);
  }

  private Change change(Action action, long beganNanos) {
    floor.lay();
    return Change.of(action, Condition.ANY)
        .expiring(rule.onCreate(), rule.onUpdate())
        .by(floor.timeAt(beganNanos));
  }

  private WriteResults apply(Change change, List<EncodedEntry> entries) {
    try (PendingWrite write = path.begin()) {
      List<Result> results =
          new ArrayList<>(write.attemptAll(change, entries, path.waits().newDeadline()));
      for (int i = 0; i < results.size(); i++) {
        if (results.get(i).kind() == Result.Kind.BUSY) {
          results.set(i, write.apply(change, entries.get(i)));
        }
      }
      return new WriteResults(results, write.takeTickets());
    }
  }
}
