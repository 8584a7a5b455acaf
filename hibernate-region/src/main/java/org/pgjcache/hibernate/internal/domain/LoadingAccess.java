package org.pgjcache.hibernate.internal.domain;

import java.util.AbstractMap.SimpleImmutableEntry;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CachedDomainDataAccess;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.follow.Followed;
import org.pgjcache.hibernate.internal.follow.TableFollower;
import org.pgjcache.hibernate.internal.follow.Watches;
import org.pgjcache.hibernate.internal.mapping.Layout;
import org.pgjcache.hibernate.internal.mapping.Sources;
import org.pgjcache.hibernate.internal.mapping.Tenancy;
import org.pgjcache.hibernate.internal.transaction.Provenance;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.hibernate.internal.transaction.TransactionOffers;
import org.pgjcache.hibernate.internal.transaction.TransactionOffers.Presence;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.region.KeyColumn.Spelling;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;
import org.pgjcache.internal.region.RegionWatch;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** How entities, collections and natural ids are found in the cache, and offered to it. */
abstract sealed class LoadingAccess implements CachedDomainDataAccess permits LockingAccess {
  private static final Logger LOG = LoggerFactory.getLogger(LoadingAccess.class);

  final Region region;
  final Sources sources;
  private final DomainRegion owner;
  private final AccessType type;
  private final Supplier<Layout> mapping;
  private final Throttle warnings = new Throttle();
  private volatile @Nullable Layout layout;
  private @Nullable Watches watches;

  /** The mapping is asked for on first use, as it is not complete yet. */
  LoadingAccess(DomainRegion owner, AccessType type, Supplier<Layout> mapping) {
    this.owner = owner;
    this.region = owner.storage();
    this.sources = owner.sources();
    this.type = type == AccessType.TRANSACTIONAL ? AccessType.READ_WRITE : type;
    this.mapping = mapping;
  }

  @Override
  public DomainDataRegion getRegion() {
    return owner;
  }

  @Override
  public AccessType getAccessType() {
    return type;
  }

  /**
   * READ_WRITE does not show a transaction what was cached after it began, which repeatable reads
   * rely on.
   */
  @Override
  public @Nullable Object get(SharedSessionContractImplementor session, Object key) {
    SessionState state = SessionState.of(session);
    state.takeLocks();
    var entry = (EntryKey) key;
    // Once a lock has lapsed, others may cache the state from before this transaction's change.
    Object value =
        state.hasLocked(key) || state.hasLocked(region) || !mayServe(session, entry)
            ? null
            : find(
                entry,
                sources.of(session, entry.tenant()),
                type == AccessType.READ_WRITE ? state.beganAtLatest() : Long.MAX_VALUE);
    if (value == null) {
      state.noteMiss(key);
    }
    if (watches != null) {
      String origin = builtFrom(entry);
      if (origin == null && value != null) {
        SessionState.provenance(session).noteCachedEntity(entry.kind());
      } else if (origin != null && value == null) {
        SessionState.provenance(session).noteMiss(origin, key, state.statements().count());
      }
    }
    return value;
  }

  @Override
  public boolean contains(Object key) {
    var entry = (EntryKey) key;
    return (watches == null || watches.isServing(entry.tenant()))
        && find(entry, sources.known(entry.tenant()), Long.MAX_VALUE) != null;
  }

  @Override
  public boolean putFromLoad(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version) {
    SessionState state = SessionState.of(session);
    var entry = (EntryKey) key;
    RegionKey cached = entry.stored();
    Long source = sources.of(session, entry.tenant());
    if (cached == null
        || source == null
        || !state.mayOffer(session)
        || !isCommitted(state)
        || !wouldFollow(session, entry)) {
      return false;
    }
    state.takeLocks();
    layout().id().prepare(session, source);
    Spelling spelling = spelling(entry);
    // Such an id's insert has taken no lock that would keep its uncommitted row out.
    boolean mayBeUncommitted =
        spelling == Spelling.ONE_OF_MANY && state.writes().touches(layout().tables());
    if (spelling == Spelling.ALTERED || mayBeUncommitted || Tenancy.isRoot(session)) {
      return false;
    }
    Predicate<Object> usable = other -> layout().valueOf(other, source) != null;
    OptionalLong missedAt = state.takeMiss(key);
    TransactionOffers offers = state.offers();
    boolean refreshing = SessionState.refreshes(session);
    if (!refreshing && isCached(session, cached, usable, missedAt)) {
      return false;
    }
    Object stored = layout().entry(storable(session, value), source);
    long began = state.getCachingTimestamp();
    boolean batched = !refreshing && offers.isBatching();
    offers.count();
    if (batched) {
      offers.batch(region, cached, stored, began, usable);
    } else if (refreshing
        ? region.refresh(cached, stored, began)
        : region.offer(cached, stored, began)) {
      return true;
    }
    boolean kept = offerAfterEviction(state, readAt(state, missedAt), cached, stored, usable);
    return batched ? offers.likely(layout()) == Presence.ABSENT : kept;
  }

  /** Hibernate 6.6 always passes false for entities, so the setting is read from the factory. */
  @Override
  public boolean putFromLoad(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version,
      boolean minimalPut) {
    return putFromLoad(session, key, value, version);
  }

  /** Returns whether what the transaction loads here cannot show its own, unlocked changes. */
  boolean isCommitted(SessionState state) {
    return true;
  }

  /**
   * Returns the entry's kind as {@link Provenance} knows it, or null for an entity, which is
   * offered only as it was read.
   */
  @Nullable String builtFrom(EntryKey key) {
    return null;
  }

  /** Returns a time at or before the start of the statement that an offer comes from. */
  long readAt(SessionState state, OptionalLong missedAt) {
    return state.statements().oldestOpen();
  }

  /** Returns a value of Hibernate's in a form that another JVM can use. */
  Object storable(SharedSessionContractImplementor session, Object value) {
    return value;
  }

  /** Returns an id that was read from its columns as {@code generateCacheKey} would pass it on. */
  Object asKeyed(Object id) {
    return id;
  }

  /** Undoes {@link #storable}. */
  Object restored(Object value) {
    return value;
  }

  /** Has the entries follow their tables. This precedes any session. */
  final void follow(TableFollower tables, String kind, Supplier<Followed> dependencies) {
    watches =
        tables.add(
            region,
            dependencies,
            () -> layout().storage() + layout().state(),
            (tenant, id) ->
                Optional.of(key(kind, tenant, asKeyed(id)))
                    .filter(key -> spelling(key) == Spelling.SOLE)
                    .map(EntryKey::stored));
  }

  final boolean followsTables() {
    return watches != null;
  }

  final Layout layout() {
    Layout known = layout;
    if (known == null) {
      known = mapping.get();
      layout = known;
    }
    return known;
  }

  final EntryKey key(String kind, @Nullable String tenant, Object identifier) {
    Object normal = layout().id().normal(identifier);
    return new EntryKey(stored(kind, tenant, normal), kind, tenant, identifier, normal);
  }

  final @Nullable RegionKey stored(String kind, @Nullable String tenant, Object id) {
    try {
      return region.key(kind, tenant == null ? id : new SimpleImmutableEntry<>(tenant, id));
    } catch (javax.cache.CacheException e) {
      if (warnings.allows()) {
        LOG.warn("An entry is not cached: {}", e.getMessage());
      }
      return null;
    }
  }

  /** Asks the session's database what {@link #spelling} needs to know. */
  final void prepare(SharedSessionContractImplementor session, EntryKey key) {
    layout().id().prepare(session, sources.of(session, key.tenant()));
  }

  final Spelling spelling(EntryKey key) {
    return layout().id().spellingOf(key.normal(), sources.known(key.tenant()));
  }

  /** Readies an insert: after the commit it is too late to ask the connection for its source. */
  final void beforeInsert(SharedSessionContractImplementor session, Object key) {
    SessionState.of(session).watchCommit();
    prepare(session, (EntryKey) key);
  }

  /** Offers what a transaction has inserted and committed. */
  final boolean offerInserted(SharedSessionContractImplementor session, Object key, Object value) {
    SessionState state = SessionState.of(session);
    var entry = (EntryKey) key;
    RegionKey cached = entry.stored();
    Long source = sources.known(entry.tenant());
    if (cached == null
        || source == null
        || !state.isCommitCertain()
        || state.writes().isEmptied(key)
        || spelling(entry) == Spelling.ALTERED
        || Tenancy.isRoot(session)) {
      return false;
    }
    Object stored = layout().entry(storable(session, value), source);
    boolean batched = state.offers().isBatching();
    state.offers().count();
    if (!batched) {
      return region.offer(cached, stored, state.getCachingTimestamp());
    }
    state.offers().batch(region, cached, stored, state.getCachingTimestamp(), other -> false);
    return true;
  }

  /**
   * Returns whether an offer is known to be needless. A batch looks for itself, so of batched
   * offers only the first is looked up here, unless minimal puts ask for each answer at once.
   */
  private boolean isCached(
      SharedSessionContractImplementor session,
      RegionKey key,
      Predicate<Object> usable,
      OptionalLong missedAt) {
    TransactionOffers offers = SessionState.of(session).offers();
    boolean cached;
    if (missedAt.isPresent()) {
      cached = false;
    } else if (region.hasCopy(key, usable)) {
      cached = true;
    } else if (!offers.isBatching()
        || offers.likely(layout()) == null
        || session.getFactory().getSessionFactoryOptions().isMinimalPutsEnabled()) {
      cached = region.has(key, usable);
      if (cached) {
        offers.count();
      }
    } else {
      return false;
    }
    offers.note(layout(), cached ? Presence.CACHED : Presence.ABSENT);
    return cached;
  }

  /**
   * An eviction refuses the transactions that began before it, the evicting one included. That one
   * may offer what it has read since, but only once it has committed: the usual reason to evict is
   * a write that Hibernate did not see.
   */
  private boolean offerAfterEviction(
      SessionState state, long readAt, RegionKey key, Object stored, Predicate<Object> usable) {
    TransactionOffers offers = state.offers();
    return state.isInTransaction()
        && state.isAfterOwnEviction(readAt)
        && offers.keepUntilCommit(() -> offers.batch(region, key, stored, readAt, usable));
  }

  /**
   * Returns whether an offer shows only what is committed, and each change that it lacks is still
   * to evict it.
   */
  private boolean wouldFollow(SharedSessionContractImplementor session, EntryKey key) {
    if (watches == null) {
      return true;
    }
    SessionState state = SessionState.of(session);
    String origin = builtFrom(key);
    RegionWatch watch = watches.watchFor(session, key.tenant());
    return (origin == null
            || SessionState.provenance(session)
                .isFromDatabase(origin, key, state.statements().count()))
        && watch != null
        && watch.isServing()
        && !state.uncommitted().touch(watch);
  }

  /** A tenant's first change must find the id's columns known. */
  private boolean mayServe(SharedSessionContractImplementor session, EntryKey key) {
    if (watches == null || watches.isServing(key.tenant())) {
      return true;
    }
    prepare(session, key);
    return sources.of(session, key.tenant()) != null && watches.mayServe(session, key.tenant());
  }

  private @Nullable Object find(EntryKey key, @Nullable Long source, long notAfter) {
    RegionKey cached = key.stored();
    if (cached == null || source == null) {
      return null;
    }
    Object value = layout().valueOf(region.get(cached, notAfter), source);
    return value == null ? null : restored(value);
  }
}
