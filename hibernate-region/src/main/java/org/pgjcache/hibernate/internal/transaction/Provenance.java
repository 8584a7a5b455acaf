package org.pgjcache.hibernate.internal.transaction;

import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Where the entities that one session holds came from. Each kind of entry follows its tables at its
 * own pace, so an entry made from another one could outlive the change that both should go with.
 */
public final class Provenance {
  private record Miss(String kind, Object key, long statements) {}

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
    if (missed != null && missed.kind().equals(entity)) {
      missed = null;
    }
  }

  public void noteCachedQuery() {
    servedQuery = true;
    missed = null;
  }

  /**
   * Hibernate looks an entry up before it loads it, and a natural id again just before it offers
   * it.
   */
  public void noteMiss(String kind, Object key, long statements) {
    if (missed == null || !missed.key().equals(key)) {
      missed = new Miss(kind, key, statements);
    }
  }

  /**
   * Hibernate offers the natural ids and collections that it builds from cached entities and
   * queries too.
   *
   * @param kind the entity of a natural id, or the role of a collection
   */
  public boolean isFromDatabase(String kind, Object key, long statements) {
    boolean wasLoaded =
        missed != null && missed.key().equals(key) && missed.statements() < statements;
    missed = null;
    return wasLoaded || !(servedQuery || served.contains(kind));
  }
}
