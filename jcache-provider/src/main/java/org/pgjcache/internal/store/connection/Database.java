package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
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
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Connections;
import org.pgjcache.internal.config.Endpoint;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.config.Setting;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One manager's way to PostgreSQL. A connection is held only while a statement runs, never across a
 * caller's code or a wait.
 */
public final class Database extends Session implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Database.class);
  private static final Duration PROBE_INTERVAL = Duration.ofMillis(200);

  private final ManagerSettings settings;
  private final String description;
  private final List<Passwords> passwords = new ArrayList<>();
  private final Pool pool;
  private final @Nullable Connector listenConnector;
  private final Semaphore transactions;
  private final DatabaseClock clock = new DatabaseClock();

  private final ReentrantLock starting = new ReentrantLock();
  private final BackgroundTask probe;
  private final Tables.Finder finder;
  private volatile @Nullable Names names;
  private volatile boolean down;
  private volatile boolean distributed;

  public Database(String name, ManagerSettings settings, Workers workers, Tables.Finder finder) {
    this.settings = settings;
    this.finder = finder;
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
      pool = new OwnPool(name, connector.apply(owned.endpoint()), settings);
      description = "PostgreSQL at " + owned.endpoint().url();
    } else {
      pool =
          new BorrowedPool(((Connections.Borrowed) settings.connections()).dataSource(), settings);
      description = "the database of " + Setting.DATA_SOURCE;
    }
    listenConnector = settings.connections().listen().map(connector).orElse(null);
    passwords.addAll(bySupplier.values());
    // One connection is always left for statements, which is what the work inside a transaction may
    // be waiting for.
    transactions = new Semaphore(pool.size() - 1, true);
    probe = new BackgroundTask(workers, this::probe);
  }

  /** Connects and finds or creates the tables, unless that is done. */
  public Names start() {
    Names known = names;
    if (known != null) {
      return known;
    }
    if (!new Deadline(settings.connectTimeout().plus(settings.lockTimeout())).tryLock(starting)) {
      throw new CacheUnavailableException(
          "No answer from " + description + " while starting", null);
    }
    try {
      known = names;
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
    return down;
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
      return Transaction.own(this, ready, pool.borrow(), transactions::release);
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
    return run(work, Kind.READ);
  }

  @Override
  public <T> T repeatable(Jdbc.Work<T> work) {
    return run(work, Kind.REPEATABLE);
  }

  @Override
  public <T> T write(Jdbc.Work<T> work) {
    return run(work, Kind.WRITE);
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
  public boolean isDistributed() {
    return distributed;
  }

  public Pool.Loan openForFeed() throws SQLException {
    return listenConnector != null ? listenConnector.open() : pool.dedicated();
  }

  public CacheException explain(SQLException e) {
    return Failures.explain(e, description);
  }

  private enum Kind {
    READ,
    REPEATABLE,
    WRITE
  }

  private <T> T run(Jdbc.Work<T> work, Kind kind) {
    Names ready = start();
    Deadline deadline = null;
    for (int disconnects = 0; ; deadline.pause()) {
      try (Pool.Loan loan = pool.borrow()) {
        T result =
            new Jdbc(
                    loan.connection(),
                    ready,
                    kind == Kind.READ ? Jdbc.Isolation.AS_IS : loan.isolation())
                .run(work);
        if (down) {
          recovered();
        }
        return result;
      } catch (SQLException e) {
        deadline = deadline != null ? deadline : new Deadline(settings.lockTimeout());
        if (Failures.isDisconnect(e) && !(e instanceof SQLTransientConnectionException)) {
          // Whatever ended this connection has probably ended its neighbours.
          pool.evict();
        }
        boolean again =
            Failures.isContention(e)
                ? !deadline.hasPassed()
                : Failures.isDisconnect(e)
                    && !Failures.isTimeout(e)
                    && kind != Kind.WRITE
                    && ++disconnects <= 2;
        if (!again) {
          throw failure(e);
        }
      }
    }
  }

  private Names connectFirst() {
    try (Pool.Loan loan = pool.dedicated()) {
      Tables tables = Breakage.guard(loan.connection(), () -> finder.find(loan.connection()));
      clock.read(new Jdbc(loan.connection(), tables.names(), Jdbc.Isolation.AS_IS));
      distributed = tables.distributed();
      names = tables.names();
      return tables.names();
    } catch (SQLException e) {
      throw failure(e);
    } catch (CacheUnavailableException e) {
      throw noted(e);
    }
  }

  private CacheException failure(SQLException e) {
    return noted(explain(e));
  }

  /** Takes an outage as the state of the database, until a probe finds otherwise. */
  private CacheException noted(CacheException failure) {
    if (failure instanceof CacheUnavailableException && !Thread.currentThread().isInterrupted()) {
      if (!down) {
        LOG.warn(failure.getMessage());
      }
      down = true;
      probe.requestAfter(PROBE_INTERVAL);
    }
    return failure;
  }

  private void recovered() {
    down = false;
    LOG.info("{} answers again", description);
  }

  private void probe() {
    try {
      ping();
    } catch (CacheException stillDown) {
      probe.requestAfter(PROBE_INTERVAL);
      LOG.debug("Still no answer", stillDown);
    }
  }
}
