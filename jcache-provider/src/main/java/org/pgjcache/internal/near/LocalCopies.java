package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.pgjcache.NearCacheMode;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.feed.Lease;
import org.pgjcache.internal.store.feed.HoldingStore.Holding;

/**
 * The copies made under one subscription, by the hash of their key.
 *
 * <p>Writers tell this node only of the keys that it holds. So a copy goes in only under a holding
 * that was made before its row was asked for, and a holding is withdrawn only after its copy has
 * gone.
 *
 * <p>A read that overlaps a change must not leave its older row behind either. So every change
 * moves the key's version, and a copy goes in only if the version has not moved since before its
 * row was asked for. All this happens under the map's lock for that key.
 */
final class LocalCopies {
  /** A key that is not read again within this time is not worth its holding. */
  private static final Duration LONGEST_VACANCY = Duration.ofSeconds(10);

  /**
   * What was known of a key just before a trip to the table.
   *
   * @param holding the number of its holding, or 0
   * @param isNew whether that holding is yet to be made
   */
  record Standing(long version, int holding, boolean isNew) {}

  final Lease lease;
  final long incarnation;
  final @Nullable MissFilter filter;

  private final String namespace;
  private final @Nullable CopyMap copies;
  private final Versions versions;
  private final Withdrawals withdrawals;
  private final HoldingPolicy policy;
  private final AtomicInteger numbers = new AtomicInteger();
  private volatile boolean released;

  /** Keeps the same key of two caches, which often change together, on different versions. */
  private final long salt = ThreadLocalRandom.current().nextLong();

  LocalCopies(
      CacheSettings cache,
      Lease lease,
      long incarnation,
      NearCaches shared,
      HoldingPolicy policy,
      @Nullable MissFilter filter) {
    this.lease = lease;
    this.incarnation = incarnation;
    this.filter = filter;
    namespace = cache.name();
    versions = shared.versions;
    withdrawals = shared.withdrawals;
    this.policy = policy;
    copies =
        cache.nearCache() == NearCacheMode.OFF
            ? null
            : new CopyMap(cache.nearCacheSize(), shared.budget, this::noteDeparture);
  }

  @Nullable Copy find(Key key) {
    return copies == null ? null : copies.find(key);
  }

  /** Returns what stands for the key's holding, whether or not it is live. */
  @Nullable Copy peek(Key key) {
    return copies == null ? null : copies.peek(key);
  }

  Standing beforeWrite(Key key) {
    long version = version(key.hash());
    Copy copy = peek(key);
    return new Standing(version, copy == null ? 0 : copy.holding(), false);
  }

  Standing beforeRead(Key key) {
    Standing known = beforeWrite(key);
    return known.holding() == 0 && copies != null && policy.wants(key.hash())
        ? new Standing(
            known.version(), numbers.updateAndGet(last -> last == -1 ? 1 : last + 1), true)
        : known;
  }

  /**
   * Keeps what a read found, if anything.
   *
   * @param version that of the row, for the policy
   * @param isMade whether the read has made a new holding
   */
  void fill(Key key, Standing before, @Nullable Copy copy, int version, boolean isMade) {
    if (copies == null) {
      return;
    }
    long hash = key.hash();
    if (before.holding() == 0 || before.isNew()) {
      policy.noteRead(hash, copy == null ? Sightings.ABSENT : version);
    }
    if (isMade) {
      copies.put(
          hash,
          old ->
              (copy != null && version(hash) == before.version() ? copy : Copy.vacant(key.text()))
                  .under(before.holding(), 0));
    } else if (copy != null && before.isNew()) {
      // An earlier try of the statement may have made it.
      abandon(key, before);
    } else if (copy != null && before.holding() != 0) {
      copies.put(hash, old -> version(hash) == before.version() ? succeed(old, before, copy) : old);
    }
  }

  /** Gives up a holding that a read may or may not have made. */
  void abandon(Key key, Standing before) {
    if (before.isNew()) {
      withdraw(key.hash(), before.holding());
    }
  }

  /** Keeps what a write stored, unless another change overlapped it and their order is unknown. */
  void replace(long hash, Standing before, Copy copy) {
    if (copies != null) {
      copies.put(
          hash,
          old -> {
            boolean alone = versions.advance(hash + salt) == before.version();
            return alone && old != null && old.holding() == before.holding()
                ? succeed(old, before, copy)
                : vacate(hash, old);
          });
    }
  }

  /** Drops a copy that this node has outdated. */
  void drop(long hash) {
    if (copies != null) {
      copies.update(
          hash,
          old -> {
            versions.advance(hash + salt);
            return vacate(hash, old);
          });
    }
  }

  /** Drops a copy that another node has outdated. */
  void invalidate(long hash) {
    if (copies != null) {
      copies.update(
          hash,
          old -> {
            versions.advance(hash + salt);
            return old == null ? null : policy.outdate(hash, old);
          });
    }
  }

  /** Gives up the holdings of keys that are no longer read. */
  void purge() {
    if (copies != null) {
      copies.purge(LONGEST_VACANCY);
    }
  }

  long bytes() {
    return copies == null ? 0 : copies.bytes();
  }

  boolean isHollow() {
    return copies != null && copies.isHollow();
  }

  /** Gives the copies' room back. A sweep deletes their holdings. */
  void release() {
    released = true;
    if (copies != null) {
      copies.close();
    }
  }

  private long version(long hash) {
    return versions.get(hash + salt);
  }

  private static @Nullable Copy succeed(@Nullable Copy old, Standing before, Copy copy) {
    return old != null && old.holding() == before.holding()
        ? copy.under(old.holding(), old.credit())
        : old;
  }

  private @Nullable Copy vacate(long hash, @Nullable Copy old) {
    if (old == null) {
      policy.noteOwnWrite(hash);
      return null;
    }
    return Copy.vacant(old.key()).under(old.holding(), old.credit());
  }

  private void noteDeparture(long hash, Copy gone, @Nullable Copy successor) {
    if (successor == null || successor.holding() != gone.holding()) {
      policy.noteEnd(gone);
      withdraw(hash, gone.holding());
    }
  }

  /**
   * Reads still find a departing copy until its key's lock is free again, so the deletion waits for
   * that.
   */
  private void withdraw(long hash, int number) {
    withdrawals.add(
        new Holding(namespace, incarnation, hash, number),
        () -> {
          if (copies != null) {
            copies.awaitChange(hash);
          }
          return !released;
        });
  }
}
