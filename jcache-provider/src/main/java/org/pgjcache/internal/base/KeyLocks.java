package org.pgjcache.internal.base;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Reentrant locks on keys, within this JVM. A lock exists only while someone holds or wants it. */
public final class KeyLocks {
  private static final class Entry {
    final ReentrantLock lock = new ReentrantLock();
    int users;
  }

  private final Map<Object, Entry> entries = new ConcurrentHashMap<>();

  /** Locks that one thread holds until it closes this. */
  public final class Held implements AutoCloseable {
    private final Map<Object, Entry> locked = new HashMap<>();

    public boolean isEmpty() {
      return locked.isEmpty();
    }

    /** Waits until the deadline for the key; with none, takes it only if it is free. */
    public boolean take(Object key, @Nullable Deadline deadline) {
      Entry entry =
          entries.compute(
              key,
              (same, known) -> {
                Entry used = known != null ? known : new Entry();
                used.users++;
                return used;
              });
      boolean taken =
          deadline == null
              ? entry.lock.tryLock()
              : entry.lock.tryLock() || deadline.tryLock(entry.lock);
      if (taken) {
        locked.put(key, entry);
      } else {
        leave(key);
      }
      return taken;
    }

    @Override
    public void close() {
      locked.forEach(
          (key, entry) -> {
            entry.lock.unlock();
            leave(key);
          });
    }
  }

  public Held none() {
    return new Held();
  }

  private void leave(Object key) {
    entries.computeIfPresent(key, (same, entry) -> --entry.users == 0 ? null : entry);
  }
}
