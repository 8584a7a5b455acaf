package org.pgjcache.internal.region;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.region.RegionLock.Target;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Expiry;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.entry.KeyWrite;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.Ticket;
import org.pgjcache.internal.store.entry.WriteResults;

/** Takes and drops the locks of one region, in one statement for each batch of them. */
public final class RegionLocks {
  private final Database database;
  private final Namespace namespace;
  private final RegionValues values;
  private final KnownFences known;
  private final Fallbacks fallbacks;
  private final UnlockRetries retries;
  private final Expiry expiry;

  RegionLocks(
      Node node, Namespace namespace, RegionValues values, KnownFences known, Fallbacks fallbacks) {
    this.database = node.database();
    this.namespace = namespace;
    this.values = values;
    this.known = known;
    this.fallbacks = fallbacks;
    this.retries = new UnlockRetries(node.workers());
    this.expiry = namespace.settings().timeToLive().map(Expiry::after).orElse(Expiry.NEVER);
  }

  /**
   * A lock to drop.
   *
   * @param value what to leave if no other writer came between, or null
   * @param began when the transaction that knows the value began
   */
  public record Release(RegionLock lock, @Nullable Object value, long began) {
    public static Release of(RegionLock lock) {
      return new Release(lock, null, 0);
    }
  }

  /** Locks that are taken, but that other nodes may not have heard of. */
  public final class Unheard {
    private final List<Ticket> tickets;

    private Unheard(List<Ticket> tickets) {
      this.tickets = tickets;
    }

    /** Waits until no node serves a copy of what is locked. This must come before the unlock. */
    public void await() {
      namespace.await(tickets);
    }
  }

  /** Returns a lock on an entry, which is yet to be taken. */
  public RegionLock onEntry(RegionKey key) {
    return new RegionLock(key.stored, Target.ENTRY);
  }

  /**
   * Does the same for a writer that may not overwrite all of the state, which it has known since
   * this time.
   */
  public RegionLock onEntry(RegionKey key, long knownSince) {
    RegionLock lock = onEntry(key);
    lock.knownSince = knownSince;
    return lock;
  }

  /** Does the same for every entry at once. */
  public RegionLock onAll() {
    return new RegionLock(FenceWriter.FLOOR, Target.MARK);
  }

  /** Does the same for a mark. While that lock holds, {@link Region#changedAt} is in the future. */
  public RegionLock onMark(String name) {
    return new RegionLock(values.keys().identify(name), Target.MARK);
  }

  /** Does the same for what this lock is on. Both can hold, each until it is unlocked or lapses. */
  public RegionLock like(RegionLock lock) {
    return new RegionLock(lock.key, lock.target);
  }

  /** Takes locks. If this throws, they count as not taken. */
  public Unheard take(List<RegionLock> locks) {
    var tickets = new ArrayList<Ticket>();
    var steps = new ArrayList<Step>(locks.size());
    for (RegionLock lock : locks) {
      steps.add(
          new Step(
              lock,
              new KeyWrite(
                  EncodedEntry.of(lock.key), FenceWriter.newHolder(database), lock.knownSince)));
    }
    send(Action.LOCK, steps, tickets);
    for (Step step : steps) {
      step.lock().holder = step.write().token();
      known.note(step.lock().key, FenceWriter.lapseOf(step.lock().holder));
    }
    return new Unheard(tickets);
  }

  /** Drops locks, waits until other nodes have heard, and returns how many values were left. */
  public int drop(List<Release> releases) {
    var tickets = new ArrayList<Ticket>();
    var steps = new ArrayList<Step>(releases.size());
    for (Release release : releases) {
      steps.add(
          new Step(
              release.lock(),
              new KeyWrite(entryOf(release), release.lock().holder, since(release))));
    }
    try {
      return send(Action.UNLOCK, steps, tickets);
    } finally {
      releases.forEach(release -> known.forget(release.lock().key));
      namespace.await(tickets);
    }
  }

  private record Step(RegionLock lock, KeyWrite write) {}

  private static long since(Release release) {
    return release.lock().knownSince == 0
        ? release.began()
        : Math.min(release.began(), release.lock().knownSince);
  }

  private EncodedEntry entryOf(Release release) {
    Key key = release.lock().key;
    Object value = release.value();
    return value == null
        ? EncodedEntry.of(key)
        : fallbacks.quietly(
            () -> new EncodedEntry(key, values.encode(key, value)), EncodedEntry.of(key));
  }

  /**
   * A statement that fails may have happened or not, so its holders are dropped later in either
   * case.
   */
  private int send(Action action, List<Step> steps, List<Ticket> tickets) {
    try {
      return sendInBatches(action, steps, tickets);
    } catch (CacheException e) {
      List<Step> bare =
          steps.stream()
              .map(
                  step ->
                      new Step(
                          step.lock(),
                          new KeyWrite(EncodedEntry.of(step.lock().key), step.write().token(), 0)))
              .toList();
      retries.add(() -> sendInBatches(Action.UNLOCK, bare, new ArrayList<>()));
      throw e;
    }
  }

  /** Entries go first, so that an unlock of theirs never follows that of the whole region. */
  private int sendInBatches(Action action, List<Step> steps, List<Ticket> tickets) {
    Change ofEntries =
        Change.of(action, Change.Condition.ANY).expiring(expiry, expiry).with(Change.Option.SILENT);
    long stored = 0;
    for (Target target : Target.values()) {
      var writes = new ArrayList<KeyWrite>();
      steps.stream()
          .filter(step -> step.lock().target == target)
          .forEach(step -> writes.add(step.write()));
      Change change = target == Target.MARK ? ofEntries.with(Change.Option.OF_MARKS) : ofEntries;
      writes.sort(Comparator.comparing(KeyWrite::key));
      for (List<KeyWrite> batch : Batches.of(writes, write -> write.entry().size())) {
        WriteResults written = namespace.writeEach(database, change, batch);
        tickets.addAll(written.tickets());
        stored += written.count(Result.Kind.CREATED);
      }
    }
    return (int) stored;
  }
}
