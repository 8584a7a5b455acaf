package org.pgjcache.hibernate.internal.domain;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.RegionKey;

/**
 * The key of an entity, collection or natural id.
 *
 * @param stored its entry, or null if the identifier cannot be a key
 * @param identifier the id as Hibernate disassembled it
 * @param normal the form of the id that the entry is named by
 */
record EntryKey(
    @Nullable RegionKey stored,
    String kind,
    @Nullable String tenant,
    Object identifier,
    Object normal) {
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof EntryKey that
        && Objects.equals(stored, that.stored)
        && (stored != null || Objects.deepEquals(identifier, that.identifier));
  }

  @Override
  public int hashCode() {
    return Objects.hashCode(stored);
  }

  @Override
  public String toString() {
    return String.valueOf(stored == null ? identifier : stored);
  }
}
