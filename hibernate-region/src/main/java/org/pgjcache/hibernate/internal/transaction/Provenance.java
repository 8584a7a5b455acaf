package org.pgjcache.hibernate.internal.transaction;

import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Where the entities that one session holds came from. Each kind of entry follows its tables at its
 * own pace, so an entry made from another one could outlive the change that both should go with.
 */
public final class Provenance {
  private record Miss(String entity, Object key, long statements) {}

  private final long since;
  private final Set<String> served = new HashSet<>();
  private boolean servedQuery;
  private boolean isDoubtful;
  private @Nullable Miss missed;

  Provenance(long since) {
    this.since = since;
  }

  /**
   * Returns a time at or before the reading of every entity that the session holds, if it {@link
   * #isSure}.
   */
  public long since() {
    return since;
  }

  /**
   * Returns whether every entity is as its row was at some time since then, but for written
   * changes.
   */
  public boolean isSure() {
    return !isDoubtful && !servedQuery;
  }

  public void doubt() {
    isDoubtful = true;
  }

  public void noteCachedEntity(String entity) {
    served.add(entity);
    if (missed != null && missed.entity().equals(entity)) {
      missed = null;
    }
  }

  public void noteCachedQuery() {
    servedQuery = true;
    missed = null;
  }

  /** Hibernate looks a natural id up before it loads it, and again just before it offers it. */
  public void noteMissedNaturalId(String entity, Object key, long statements) {
    if (missed == null || !missed.key().equals(key)) {
      missed = new Miss(entity, key, statements);
    }
  }

  /** Hibernate offers the natural id of each entity that it builds, also from a cached state. */
  public boolean isFromDatabase(String entity, Object naturalIdKey, long statements) {
    boolean wasLoaded =
        missed != null && missed.key().equals(naturalIdKey) && missed.statements() < statements;
    missed = null;
    return wasLoaded || !(servedQuery || served.contains(entity));
  }
}
