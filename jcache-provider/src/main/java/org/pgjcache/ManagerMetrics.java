package org.pgjcache;

/** The state of one node. */
public interface ManagerMetrics {
  /** Returns the state of the feed that brings other nodes' changes. */
  FeedState feedState();

  /** Returns the connections in use; zero on a data source that was handed in. */
  int activeConnections();

  /** Returns the pooled connections not in use; zero on a data source that was handed in. */
  int idleConnections();

  /** Returns the threads waiting for a connection; zero on a data source that was handed in. */
  int waitingThreads();

  /** Returns how often the {@link PasswordSupplier} has given a password. */
  long passwordRefreshes();

  /**
   * Returns the heap that local copies and miss filters take, as counted against {@code
   * pgjcache.near-cache-total}. In a Spring application this covers caches and Hibernate's regions.
   */
  default long nearTotalBytes() {
    return 0;
  }

  /** Returns {@code pgjcache.near-cache-total} in bytes. */
  default long nearTotalLimit() {
    return 0;
  }

  /** The states of the feed. Local copies are served only while it is {@link #LIVE}. */
  enum FeedState {
    /** No cache needs it, so it holds no connection. */
    IDLE,
    /** It is starting, or recovering from a fault. */
    CONNECTING,
    /** It holds a lease. */
    LIVE,
    /** LISTEN delivers nothing, as behind a transaction pooler: set {@code pgjcache.listen-url}. */
    DEAF
  }
}
