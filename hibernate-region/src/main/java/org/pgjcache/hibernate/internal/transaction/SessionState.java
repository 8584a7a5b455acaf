package org.pgjcache.hibernate.internal.transaction;

import jakarta.persistence.CacheStoreMode;
import java.sql.SQLException;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.hibernate.SessionEventListener;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.resource.jdbc.internal.LogicalConnectionProvidedImpl;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.follow.TableFollower;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionLock;

/**
 * What the cache knows of one session's transaction: when it began, and what it has locked, written
 * and offered. Sessions that share a connection use the state of the one that owns it. The parts
 * are made on demand, as a session that only finds cached entities needs none.
 */
public final class SessionState implements CacheTransactionSynchronization {
  private enum Phase {
    OUTSIDE,
    ACTIVE,
    COMMITTING
  }

  private final Timeline timeline;
  private final SharedSessionContractImplementor session;
  private final @Nullable SessionEventListener listener;
  private final @Nullable TableFollower tables;
  private long heldSince;
  private Phase phase = Phase.OUTSIDE;
  private long began;
  private long beganAtLatest;
  private boolean joined;
  private boolean observed;
  private boolean endsWatched;
  private boolean followsFailedCommit;
  private @Nullable Object lastMiss;
  private long missedAt;
  private @Nullable StatementTimes statements;
  private @Nullable CommitOutcome outcome;
  private @Nullable TransactionLocks locks;
  private @Nullable TransactionWrites writes;
  private @Nullable TransactionOffers offers;
  private @Nullable Provenance provenance;
  private @Nullable UncommittedChanges uncommitted;

  /**
   * The session is still under construction, and cannot be asked anything yet.
   *
   * @param listener added to the session when it first joins a transaction
   * @param tables null unless tables are followed
   */
  public SessionState(
      Timeline timeline,
      SharedSessionContractImplementor session,
      @Nullable SessionEventListener listener,
      @Nullable TableFollower tables) {
    this.tables = tables;
    this.listener = listener;
    this.timeline = timeline;
    this.session = session;
    begin();
    heldSince = began;
  }

  /** Returns the state of the session's transaction. */
  public static SessionState of(SharedSessionContractImplementor session) {
    SessionState state =
        own(
            session.getJdbcCoordinator().getJdbcSessionOwner()
                    instanceof SharedSessionContractImplementor owner
                ? owner
                : session);
    if (!state.observed) {
      state.observe();
    }
    return state;
  }

  static SessionState own(SharedSessionContractImplementor session) {
    return (SessionState) session.getCacheTransactionSynchronization();
  }

  public static boolean refreshes(SharedSessionContractImplementor session) {
    return session.getCacheMode().getJpaStoreMode() == CacheStoreMode.REFRESH;
  }

  /** Returns a time at or before the start of everything that the session is reading. */
  @Override
  public long getCachingTimestamp() {
    return of(session).began;
  }

  /**
   * Returns what is known of the entities of this very session. It is kept where tables are
   * followed.
   */
  public static Provenance provenance(SharedSessionContractImplementor session) {
    SessionState state = own(session);
    if (state.provenance == null) {
      state.provenance = new Provenance(state.heldSince);
    }
    return state.provenance;
  }

  public long beganAtLatest() {
    return beganAtLatest;
  }

  @Override
  public void transactionJoined() {
    // Hibernate 6.6 does not report a failed commit, and later takes its work for committed.
    if (phase == Phase.COMMITTING) {
      followsFailedCommit = true;
      locks = null;
    }
    if (!joined && listener != null) {
      session.getEventListenerManager().addListener(listener);
    }
    joined = true;
    phase = Phase.ACTIVE;
    offers = null;
    begin();
    statements().forgetIsolation();
    if (tables != null
        && !session.isStatelessSession()
        && session.getPersistenceContextInternal() != null
        && session.getPersistenceContextInternal().getNumberOfManagedEntities() == 0) {
      heldSince = began;
      provenance = null;
    }
  }

  /** Waiting only now takes one wait for a whole flush, and by now it is mostly over. */
  @Override
  public void transactionCompleting() {
    phase = Phase.COMMITTING;
    if (locks != null) {
      locks.beforeCommit();
    }
    if (tables != null && writes != null && !followsFailedCommit) {
      locks().addTo(writes);
      if (!writes.ownChanges().isEmpty()) {
        tables.excuse(session, writes.ownChanges());
      }
    }
  }

  @Override
  public void transactionCompleted(boolean successful) {
    boolean mayYetCommit = mayYetCommit(successful);
    TransactionLocks held = locks;
    TransactionOffers made = offers;
    phase = Phase.OUTSIDE;
    followsFailedCommit = false;
    locks = null;
    writes = null;
    outcome = null;
    offers = null;
    if (statements != null) {
      statements.forgetIsolation();
    }
    if (held != null && mayYetCommit) {
      held.letLapse();
    } else if (held != null) {
      held.releaseAll();
    }
    if (made != null) {
      if (successful && !mayYetCommit) {
        made.afterCommit();
      }
      made.awaitBatches();
    }
  }

  /** What a session locked outside any transaction is over once it closes. */
  void sessionClosing() {
    if (phase == Phase.OUTSIDE
        && locks != null
        && !locks.isDeferring()
        && !session.isTransactionInProgress()) {
      transactionCompleted(true);
    }
  }

  /** Returns whether the session works in a transaction whose end nobody will report to it. */
  public boolean isInForeignTransaction() {
    return phase == Phase.OUTSIDE && isOnSuppliedConnection();
  }

  /** Returns whether the end of what the session is doing will be reported. */
  public boolean isInTransaction() {
    return phase != Phase.OUTSIDE;
  }

  /** A session opened inside a running transaction reads from a snapshot of unknown age. */
  public boolean mayOffer(SharedSessionContractImplementor reader) {
    if ((!joined && reader.isTransactionInProgress()) || isOnSuppliedConnection()) {
      return false;
    }
    return !followsFailedCommit
        && (writes == null || !writes.hasInsertsUnknownTo(reader))
        && (!reader.isStatelessSession()
            || WriteEvents.NAME_STATELESS_SESSIONS
            || !reader.isTransactionInProgress());
  }

  /** Returns whether a commit that Hibernate reports as successful can be taken to be. */
  public boolean isCommitCertain() {
    return joined && !followsFailedCommit && !mayYetCommit(true);
  }

  /** Notes that something will depend on how the commit goes. */
  public void watchCommit() {
    if (outcome == null && phase != Phase.OUTSIDE) {
      outcome = new CommitOutcome(session);
    }
  }

  public boolean hasEvicted() {
    return timeline.lastEviction() >= began;
  }

  /**
   * Returns whether a statement that began then saw all that preceded the transaction's eviction.
   */
  public boolean isAfterOwnEviction(long readAt) {
    return hasEvicted() && readAt > timeline.lastEviction() && statements().isReadCommitted();
  }

  /** Notes that the session is about to load this, so that its offer need not look again. */
  public void noteMiss(Object key) {
    lastMiss = key;
    missedAt = statements == null ? 0 : statements.oldestFromNow();
  }

  /** Returns, once, the time from which the load dates, if this key was the last to miss. */
  public OptionalLong takeMiss(Object key) {
    if (!key.equals(lastMiss)) {
      return OptionalLong.empty();
    }
    lastMiss = null;
    return OptionalLong.of(missedAt);
  }

  /**
   * Takes a lock by the end of the flush, if there is one, and sees that other nodes have heard of
   * it before the commit.
   */
  public HeldLock lock(Object subject, Region region, RegionLock untaken) {
    watchCommit();
    var lock = new HeldLock(region, untaken, timeline.now());
    locks().add(subject, lock);
    if (phase == Phase.ACTIVE
        && !session.isStatelessSession()
        && session.getPersistenceContextInternal().isFlushing()) {
      watchEnds();
      return lock;
    }
    takeLocks();
    if (phase == Phase.COMMITTING || isInForeignTransaction()) {
      locks().beforeCommit();
    } else if (phase == Phase.OUTSIDE) {
      watchEnds();
      locks().awaitHeard();
    }
    return lock;
  }

  /** Takes a lock on a table or region, unless the transaction has one with time to spare. */
  public void lockOnce(Object subject, Region region, Supplier<RegionLock> untaken) {
    HeldLock last = locks().last(subject);
    if (last == null || last.isHalfSpentAt(timeline.now())) {
      lock(subject, region, untaken.get());
    }
  }

  /** Takes the locks that a flush has asked for. This must precede any read or offer. */
  public void takeLocks() {
    if (locks != null) {
      locks.take();
    }
  }

  /** Returns whether the transaction has locked this, whether or not the lock has lapsed since. */
  public boolean hasLocked(Object subject) {
    return locks != null && locks.first(subject) != null;
  }

  public TransactionLocks locks() {
    if (locks == null) {
      locks = new TransactionLocks();
    }
    return locks;
  }

  public TransactionWrites writes() {
    if (writes == null) {
      writes = new TransactionWrites();
    }
    return writes;
  }

  public TransactionOffers offers() {
    if (offers == null) {
      offers = new TransactionOffers();
    }
    return offers;
  }

  /** The session's connection must be known to lead to the cache's database. */
  public UncommittedChanges uncommitted() {
    if (uncommitted == null) {
      uncommitted = new UncommittedChanges(session, this);
    }
    return uncommitted;
  }

  /** Outside a transaction, statements are timed only from the first call of this. */
  public StatementTimes statements() {
    if (statements == null) {
      statements = new StatementTimes(session, timeline::now);
      session.getEventListenerManager().addListener(statements);
    }
    return statements;
  }

  private void begin() {
    began = timeline.now();
    beganAtLatest = began + timeline.uncertainty();
  }

  /**
   * Whoever supplied the connection may have a transaction on it, with writes that we did not see.
   */
  private boolean isOnSuppliedConnection() {
    try {
      return session.getJdbcCoordinator().getLogicalConnection()
              instanceof LogicalConnectionProvidedImpl supplied
          && !(supplied.isPhysicallyConnected()
              && supplied.getPhysicalConnection().getAutoCommit());
    } catch (SQLException unknown) {
      return true;
    }
  }

  private void watchEnds() {
    if (!endsWatched) {
      endsWatched = true;
      session.getEventListenerManager().addListener(new SessionEnds(this));
    }
  }

  private void observe() {
    observed = true;
    if (session.isStatelessSession()) {
      session.getTransactionCoordinator().addObserver(new SessionEnds(this));
      if (!session.getTransactionCoordinator().isJoined() || !session.isTransactionInProgress()) {
        phase = Phase.OUTSIDE;
      }
    }
  }

  private boolean mayYetCommit(boolean successful) {
    if (phase != Phase.COMMITTING) {
      return false;
    }
    return successful
        ? outcome != null && outcome.isConnectionLost()
        : outcome == null || !outcome.isKnownRolledBack();
  }
}
