package org.pgjcache.hibernate.internal.mapping;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How an entity or collection is mapped. An entry says under which layout and from which source it
 * was loaded, and is a miss under any other. Neither is part of the key, so that all deployments
 * still lock each other's entries.
 *
 * @param state a fingerprint of the cached state's shape, which is all that release 0.1.0 checks
 * @param storage a fingerprint of the tables, and of their columns and types
 * @param hasFormulas whether some of the state comes from SQL that may read any table
 */
public record Layout(
    int state,
    long storage,
    Set<String> tables,
    IdMapping id,
    Tenancy tenancy,
    boolean hasFormulas) {
  public Object entry(Object value, long source) {
    return new Object[] {state, value, storage ^ source};
  }

  /** Returns the value of an entry that has this layout and source. */
  public @Nullable Object valueOf(@Nullable Object entry, long source) {
    return entry instanceof Object[] parts
            && parts.length > 2
            && parts[0] instanceof Integer shape
            && shape == state
            && parts[2] instanceof Long origin
            && origin == (storage ^ source)
        ? parts[1]
        : null;
  }
}
