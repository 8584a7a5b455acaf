package org.pgjcache.internal.near;

import java.util.Collections;
import java.util.Iterator;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Chooses copies to evict among many caches, by the clock algorithm: it goes round all their
 * copies, and stops at one that was not read during its last rounds. One thread moves it at a time.
 */
final class ClockHand {
  /** Bounds one caller's work when nearly every copy is in use. */
  private static final int MOST_SPARED = 1024;

  /** One cache's copies. */
  interface Source {
    /** Returns the next copy, or null after the last, and then starts again. */
    @Nullable Copy nextCopy();
  }

  /** The hand may rest on a cache that has gone, and must not keep its copies reachable. */
  private final Set<AtomicReference<@Nullable Source>> sources = ConcurrentHashMap.newKeySet();

  private Iterator<AtomicReference<@Nullable Source>> round = Collections.emptyIterator();
  private AtomicReference<@Nullable Source> current = new AtomicReference<>();

  /** Takes a cache into the round, and returns what takes it out. Any thread may call either. */
  Runnable add(Source source) {
    var place = new AtomicReference<@Nullable Source>(source);
    sources.add(place);
    return () -> {
      place.set(null);
      sources.remove(place);
    };
  }

  /** Returns the copy to evict, or null if there are none. */
  @Nullable Copy nextVictim() {
    Copy copy = advance();
    for (int spared = 0; copy != null && spared < MOST_SPARED && copy.spendChance(); spared++) {
      copy = advance();
    }
    return copy;
  }

  private @Nullable Copy advance() {
    boolean restarted = false;
    while (true) {
      Source source = current.get();
      Copy copy = source == null ? null : source.nextCopy();
      if (copy != null) {
        return copy;
      }
      if (round.hasNext()) {
        current = round.next();
      } else if (restarted) {
        return null;
      } else {
        restarted = true;
        round = sources.iterator();
        current = new AtomicReference<>();
      }
    }
  }
}
