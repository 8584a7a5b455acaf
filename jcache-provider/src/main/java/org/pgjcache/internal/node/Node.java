package org.pgjcache.internal.node;

import java.security.SecureRandom;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.ErrorMode;
import org.pgjcache.ManagerMetrics;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.codec.kryo.SharedGraphs;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.feed.Feed;
import org.pgjcache.internal.follow.Follower;
import org.pgjcache.internal.near.MemoryBudget;
import org.pgjcache.internal.near.NearCaches;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.feed.AckStore;
import org.pgjcache.internal.store.feed.Outbox;
import org.pgjcache.internal.store.schema.Startup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What all the caches of one manager share. */
public final class Node implements ManagerMetrics, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final AtomicInteger STARTED = new AtomicInteger();

  private final long id = new SecureRandom().nextLong(1, Long.MAX_VALUE);
  private final Settings settings;
  private final Workers workers;
  private final Database database;
  private final Feed feed;
  private final Claims claims;
  private final Sweeper sweeper;
  private final Semaphore reloads;
  private final MemoryBudget budget;
  private final NearCaches nearCaches;
  private final AckStore ackStore;
  private final Outbox outbox;
  private final Tagging tagging;
  private final Follower follower;
  private final SharedGraphs graphs = new SharedGraphs();
  private final Set<Namespace> namespaces = ConcurrentHashMap.newKeySet();

  /**
   * Connects and creates the tables. Under {@code on-error=miss}, an unreachable database only
   * postpones that.
   */
  public Node(Settings settings) {
    this.settings = settings;
    ManagerSettings manager = settings.manager();
    CacheSettings anyCache = settings.anyCache();
    ErrorMode onError = anyCache.onError();
    budget = MemoryBudget.of(anyCache.nearCacheTotal());
    String name = "pgjcache-" + STARTED.incrementAndGet();
    workers = new Workers(name, settings.loader());
    database = new Database(name, manager, workers, Startup.forCaching(manager));
    feed = new Feed(database, workers, id);
    tagging = new Tagging(this);
    nearCaches = new NearCaches(database, workers, budget, tagging.heard());
    ackStore = new AckStore(database);
    outbox = new Outbox(database);
    follower = new Follower(database);
    claims = new Claims(database, workers);
    reloads = new Semaphore(manager.poolSize());
    sweeper = new Sweeper(database, outbox, workers, settings, namespaces);
    sweeper.reportAs(id);
    try {
      database.start();
    } catch (RuntimeException e) {
      if (onError == ErrorMode.THROW || !(e instanceof CacheUnavailableException)) {
        close();
        throw e;
      }
      LOG.warn("Starting without the database, as {} is miss", Setting.ON_ERROR);
    }
    sweeper.noteUse();
  }

  public Namespace open(CacheSettings cache) {
    database.settings().checkCacheName(cache.name());
    var namespace = new Namespace(this, cache);
    namespaces.add(namespace);
    try {
      namespace.following().start(namespace);
    } catch (RuntimeException e) {
      namespace.close();
      throw e;
    }
    return namespace;
  }

  public Settings settings() {
    return settings;
  }

  public Database database() {
    return database;
  }

  public Workers workers() {
    return workers;
  }

  /** Returns the permits for reloads in the background, which all caches share. */
  public Semaphore reloads() {
    return reloads;
  }

  public Follower follower() {
    return follower;
  }

  public Tagging tagging() {
    return tagging;
  }

  public Claims claims() {
    return claims;
  }

  @Override
  public FeedState feedState() {
    return feed.state();
  }

  @Override
  public int activeConnections() {
    return database.activeConnections();
  }

  @Override
  public int idleConnections() {
    return database.idleConnections();
  }

  @Override
  public int waitingThreads() {
    return database.waitingThreads();
  }

  @Override
  public long passwordRefreshes() {
    return database.passwordRefreshes();
  }

  @Override
  public long nearTotalBytes() {
    return budget.used();
  }

  @Override
  public long nearTotalLimit() {
    return budget.bytes();
  }

  @Override
  public void close() {
    try (workers;
        database) {
      follower.close();
      feed.close();
      sweeper.stopReporting();
      workers.stop();
      // Closing the pool under a poll or a sweep would have it log a broken connection.
      for (var brief = new Deadline(Duration.ofMillis(200));
          database.activeConnections() > 0 && !brief.hasPassed(); ) {
        brief.pause();
      }
    }
  }

  long id() {
    return id;
  }

  NearCaches nearCaches() {
    return nearCaches;
  }

  AckStore ackStore() {
    return ackStore;
  }

  Outbox outbox() {
    return outbox;
  }

  SharedGraphs graphs() {
    return graphs;
  }

  Feed feed() {
    return feed;
  }

  public Sweeper sweeper() {
    return sweeper;
  }

  void forget(Namespace namespace) {
    namespaces.remove(namespace);
  }
}
