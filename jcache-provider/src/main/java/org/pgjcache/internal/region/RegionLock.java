package org.pgjcache.internal.region;

import java.util.List;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.entry.FenceWriter.Target;
import org.pgjcache.internal.store.entry.Ticket;

/**
 * A writer's lock on an entry, a mark or the whole region. It lapses after {@code
 * pgjcache.lock-timeout}.
 */
public final class RegionLock {
  final Key key;
  final Target target;
  final long holder;

  /** What {@link Region#awaitHeard} waits for. */
  final List<Ticket> tickets;

  RegionLock(Key key, Target target, long holder, List<Ticket> tickets) {
    this.key = key;
    this.target = target;
    this.holder = holder;
    this.tickets = tickets;
  }

  /** Returns whether this is the lock of that entry alone. */
  public boolean isOn(RegionKey entry) {
    return target == Target.ENTRY && key.equals(entry.stored);
  }

  /** Returns the database's time at which the lock lapses. */
  public long lapsesAt() {
    return FenceWriter.lapseOf(holder);
  }
}
