package org.pgjcache.internal.near;

import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.feed.Lease;

/**
 * The copies made under one subscription, by the hash of their key.
 *
 * <p>A read that overlaps a change must not leave its older row behind. So every change moves the
 * key's version, and a copy goes in only if the version has not moved since before its row was
 * asked for. Both happen under the map's lock for that key.
 */
final class LocalCopies {
  final Lease lease;
  final @Nullable MissFilter filter;
  private final @Nullable CopyMap copies;
  private final Versions versions;

  /** Keeps the same key of two caches, which often change together, on different versions. */
  private final long salt = ThreadLocalRandom.current().nextLong();

  LocalCopies(
      Lease lease, @Nullable CopyMap copies, Versions versions, @Nullable MissFilter filter) {
    this.lease = lease;
    this.copies = copies;
    this.versions = versions;
    this.filter = filter;
  }

  @Nullable Copy find(Key key) {
    return copies == null ? null : copies.find(key);
  }

  long version(long hash) {
    return versions.get(hash + salt);
  }

  /** Keeps what a read found. */
  void fill(long hash, long version, Copy copy) {
    if (copies != null) {
      copies.put(hash, old -> version(hash) == version ? copy : old);
    }
  }

  /** Keeps what a write stored, unless another change overlapped it and their order is unknown. */
  void replace(long hash, long version, Copy copy) {
    if (copies != null) {
      copies.put(hash, old -> versions.advance(hash + salt) == version ? copy : null);
    }
  }

  void invalidate(long hash) {
    if (copies != null) {
      copies.remove(hash, () -> versions.advance(hash + salt));
    }
  }

  long bytes() {
    return copies == null ? 0 : copies.bytes();
  }

  boolean isHollow() {
    return copies != null && copies.isHollow();
  }

  /** Gives the copies' room back. The filter may live on. */
  void release() {
    if (copies != null) {
      copies.close();
    }
  }
}
