package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.PasswordSupplier;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Patience;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Connections;
import org.pgjcache.internal.config.Endpoint;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.config.Setting;

/**
 * One manager's way to PostgreSQL. A connection is held only while a statement runs, never across a
 * caller's code or a wait.
 */
public final class Database extends Session implements AutoCloseable {

  private final ManagerSettings settings;
  private final String description;
  private final List<Passwords> passwords = new ArrayList<>();
  private final Pool pool;
  private final @Nullable Connector listenConnector;
  private final Semaphore transactions;
  private final DatabaseClock clock = new DatabaseClock();

  private final ReentrantLock starting = new ReentrantLock();
  private final Workers workers;
  private final @Nullable Connector ownConnector;
  private final Health health;
  private final LockQueues queues;
  private final Repairs repairs;
  private final Tables.Finder finder;
  private volatile @Nullable Tables tables;

  public Database(String name, ManagerSettings settings, Workers workers, Tables.Finder finder) {
    this.settings = settings;
    this.finder = finder;
    this.workers = workers;
    var bySupplier = new IdentityHashMap<PasswordSupplier, Passwords>();
    Function<Endpoint, Connector> connector =
        endpoint ->
            new Connector(
                endpoint,
                settings,
                endpoint
                    .password()
                    .map(
                        supplier ->
                            bySupplier.computeIfAbsent(
                                supplier,
                                same ->
                                    new Passwords(supplier, workers, settings.connectTimeout())))
                    .orElse(null));
    if (settings.connections() instanceof Connections.Owned owned) {
      ownConnector = connector.apply(owned.endpoint());
      pool = new OwnPool(name, ownConnector, settings, workers);
      description = "PostgreSQL at " + owned.endpoint().url();
    } else {
      pool =
          new BorrowedPool(
              ((Connections.Borrowed) settings.connections()).dataSource(), settings, workers);
      ownConnector = null;
      description = "the database of " + Setting.DATA_SOURCE;
    }
    listenConnector = settings.connections().listen().map(connector).orElse(null);
    passwords.addAll(bySupplier.values());
    // One connection is always left for statements, which is what the work inside a transaction may
    // be waiting for.
    transactions = new Semaphore(pool.size() - 1, true);
    health = new Health(description, workers, this::probe);
    queues = new LockQueues(pool.size());
    repairs = new Repairs(workers, this::repairNow);
  }

  /** Connects and finds or creates the tables, unless that is done. */
  public Names start() {
    return tables().names();
  }

  private Tables tables() {
    Tables known = tables;
    if (known != null) {
      return known;
    }
    if (!new Deadline(settings.connectTimeout().plus(settings.lockTimeout())).tryLock(starting)) {
      throw new CacheUnavailableException(
          "No answer from " + description + " while starting", null);
    }
    try {
      known = tables;
      return known != null ? known : connectFirst();
    } finally {
      starting.unlock();
    }
  }

  public ManagerSettings settings() {
    return settings;
  }

  public DatabaseClock clock() {
    return clock;
  }

  /**
   * Returns whether the last attempt to reach the database failed. A background probe ends that
   * state.
   */
  public boolean isDown() {
    return health.isDown();
  }

  /** Makes one round trip, which also sets the clock. */
  public void ping() {
    read(clock::read);
  }

  public void releaseIdleConnections() {
    pool.evict();
  }

  public void refreshPasswordsIfDue() {
    passwords.forEach(Passwords::refreshIfDue);
  }

  public long passwordRefreshes() {
    return passwords.stream().mapToLong(Passwords::refreshes).sum();
  }

  public int activeConnections() {
    return pool.usage().active();
  }

  public int idleConnections() {
    return pool.usage().idle();
  }

  public int waitingThreads() {
    return pool.usage().waiting();
  }

  /** Begins a transaction on a pooled connection. */
  public Transaction begin() {
    Names ready = start();
    if (!new Deadline(settings.lockTimeout()).tryAcquire(transactions, 1)) {
      throw new CacheException(
          "No connection came free for a transaction within "
              + Setting.LOCK_TIMEOUT
              + "; raise "
              + Setting.POOL_SIZE);
    }
    try {
      return Transaction.own(this, ready, pool.borrow(newAnswerDeadline()), transactions::release);
    } catch (SQLException e) {
      transactions.release();
      throw failure(e);
    } catch (RuntimeException | Error e) {
      transactions.release();
      throw e;
    }
  }

  /** Joins whatever transaction the caller has on its connection. */
  public Transaction join(Connection connection) {
    return Transaction.callers(this, start(), connection);
  }

  @Override
  public void close() {
    pool.close();
  }

  @Override
  public <T> T read(Jdbc.Work<T> work) {
    return call(work, Call.Kind.READ, null).run();
  }

  @Override
  public <T> T repeatable(Jdbc.Work<T> work) {
    return call(work, Call.Kind.REPEATABLE, null).run();
  }

  @Override
  public <T> T write(Jdbc.Work<T> work) {
    return call(work, Call.Kind.WRITE, null).run();
  }

  /**
   * Returns a view whose writes lock just this row, and queue in memory if they have to wait for
   * it.
   */
  public RowWrites at(String cache, Object key) {
    return new RowWrites(new LockQueues.Row(cache, key));
  }

  /** Writes to one row. */
  public final class RowWrites implements WriteTarget {
    private final LockQueues.Row row;

    private RowWrites(LockQueues.Row row) {
      this.row = row;
    }

    public boolean hasQueue() {
      return queues.hasQueue(row);
    }

    @Override
    public <T> T repeatable(Jdbc.Work<T> work) {
      return call(work, Call.Kind.REPEATABLE, row).run();
    }

    @Override
    public <T> T write(Jdbc.Work<T> work) {
      return call(work, Call.Kind.WRITE, row).run();
    }
  }

  /** Returns how long a call that begins now may wait for a connection and a reply. */
  public Deadline newAnswerDeadline() {
    return new Deadline(Duration.ofMillis(Pool.networkTimeout(settings)));
  }

  public Workers workers() {
    return workers;
  }

  /** Allows minutes, and a sequential scan, for a query over a whole cache. */
  @Override
  public <T> T survey(Jdbc.Work<T> work) {
    return read(
        jdbc ->
            jdbc.inTransaction(
                Duration.ofMinutes(10),
                same -> {
                  same.script(
                      "SET LOCAL enable_seqscan = on; SET LOCAL plan_cache_mode = force_custom_plan");
                  return work.on(same);
                }));
  }

  /** Returns whether Citus spreads the entries over shards, as far as is known yet. */
  @Override
  public boolean isDistributed() {
    Tables known = tables;
    return known != null && known.distributed();
  }

  public Pool.Loan openForFeed() throws SQLException {
    return listenConnector != null ? listenConnector.open() : pool.dedicated();
  }

  public CacheException explain(SQLException e) {
    return Failures.explain(e, description);
  }

  /**
   * Does the same for a connection that is held for long, and sees to what the failure calls for.
   */
  public CacheException explainFailureOn(@Nullable Backend backend, SQLException e) {
    if (backend != null) {
      backend.cancelIfAbandoned(e, workers);
    }
    if (Failures.isDamage(e)) {
      repairs.request();
    }
    return explain(e);
  }

  Pool pool() {
    return pool;
  }

  Repairs repairs() {
    return repairs;
  }

  boolean isLogged() {
    return tables().logged();
  }

  Health health() {
    return health;
  }

  LockQueues queues() {
    return queues;
  }

  Jdbc jdbc(Pool.Loan loan) {
    Tables known = tables();
    return new Jdbc(loan.connection(), known.names(), loan.isolation().greeting(known.greeting()));
  }

  /** Returns false if this is not a node that repairs, and throws if it cannot. */
  boolean repair(long seenAtNanos, Deadline deadline) {
    try {
      if (finder.repairs()) {
        repairs.await(seenAtNanos, deadline);
      }
      return finder.repairs();
    } catch (CacheException e) {
      health.noteOutage(e);
      throw e;
    }
  }

  /** Takes an outage as the state of the database. A server that is short of disk still reads. */
  CacheException failure(SQLException e) {
    CacheException failure = explain(e);
    if (failure instanceof CacheUnavailableException && !Failures.isStarved(e)) {
      health.noteOutage(failure);
    }
    return failure;
  }

  private <T> Call<T> call(Jdbc.Work<T> work, Call.Kind kind, LockQueues.@Nullable Row row) {
    start();
    return new Call<>(this, work, kind, row);
  }

  private Tables connectFirst() {
    Backend backend = null;
    try (Pool.Loan loan = pool.dedicated()) {
      backend = Backend.of(loan.connection());
      Tables found = Breakage.guard(loan.connection(), () -> finder.find(loan.connection()));
      clock.read(new Jdbc(loan.connection(), found.names(), Jdbc.Isolation.AS_IS));
      if (ownConnector != null) {
        ownConnector.greetWith(found.greeting());
      }
      tables = found;
      return found;
    } catch (SQLException e) {
      if (backend != null) {
        backend.cancelIfAbandoned(e, workers);
      }
      throw failure(e);
    } catch (CacheUnavailableException e) {
      health.noteOutage(e);
      throw e;
    }
  }

  private void repairNow() {
    try (Pool.Loan loan = pool.borrow(newAnswerDeadline())) {
      Breakage.guard(
          loan.connection(),
          () -> {
            finder.repair(loan.connection(), start());
            return true;
          });
    } catch (SQLException e) {
      throw explain(e);
    }
  }

  /** A server that answers is of no use while the entry table is locked or gone. */
  private void probe() {
    Patience.forLocks(
        new Deadline(Duration.ZERO),
        () ->
            read(
                jdbc -> {
                  if (finder.repairs()) {
                    jdbc.test("SELECT EXISTS (SELECT FROM ${entries} WHERE false)");
                  }
                  return clock.read(jdbc);
                }));
  }
}
