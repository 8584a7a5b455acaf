package org.pgjcache.spring.stock;

import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheResult;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;

/**
 * Cached reads and writes of one table. A read runs its argument between its query and its return.
 */
@Service
public class Stock {
  public static final Runnable NOTHING = () -> {};

  private final JdbcTemplate jdbc;
  private final AtomicInteger loads = new AtomicInteger();

  Stock(JdbcTemplate jdbc) {
    this.jdbc = jdbc;
  }

  public int loads() {
    return loads.get();
  }

  @Cacheable(cacheNames = "stock", key = "#p0")
  public long plain(int id, Runnable midway) {
    return load(id, midway);
  }

  @Cacheable(cacheNames = "stock", key = "#p0", sync = true)
  public long synced(int id, Runnable midway) {
    return load(id, midway);
  }

  @Transactional(readOnly = true)
  @Cacheable(cacheNames = "stock", key = "#p0", sync = true)
  public long syncedInItsOwnTransaction(int id, Runnable midway) {
    return load(id, midway);
  }

  @CacheEvict(cacheNames = "stock", key = "#p0")
  public void evicting(int id, long count) {
    store(id, count);
  }

  @CacheEvict(cacheNames = "stock", key = "#p0", beforeInvocation = true)
  public void evictingFirst(int id, long count) {
    store(id, count);
  }

  @CacheEvict(cacheNames = "stock", allEntries = true)
  public void clearing(int id, long count) {
    store(id, count);
  }

  @CachePut(cacheNames = "stock", key = "#p0")
  public long putting(int id, long count, Runnable midway) {
    store(id, count);
    midway.run();
    return count;
  }

  @Transactional(propagation = Propagation.REQUIRES_NEW)
  @CacheEvict(cacheNames = "stock", key = "#p0")
  public void evictingInItsOwnTransaction(int id, long count) {
    store(id, count);
  }

  @Transactional(propagation = Propagation.REQUIRES_NEW)
  @CacheEvict(cacheNames = "stock", key = "#result")
  public int evictingItsResult(int id, long count) {
    store(id, count);
    return id;
  }

  @Transactional
  @CachePut(cacheNames = "stock", key = "#p0")
  public long puttingInItsOwnTransaction(int id, long count) {
    store(id, count);
    return count;
  }

  @CacheResult(cacheName = "stock")
  public long standard(@CacheKey int id, Runnable midway) {
    return load(id, midway);
  }

  @Transactional
  @CacheRemove(cacheName = "stock")
  public void removingInItsOwnTransaction(@CacheKey int id, long count) {
    store(id, count);
  }

  public void store(int id, long count) {
    jdbc.update(
        "INSERT INTO stock VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET count = excluded.count",
        id,
        count);
  }

  public long query(int id) {
    return jdbc.queryForObject(
        "SELECT coalesce(max(count), 0) FROM stock WHERE id = ?", Long.class, id);
  }

  private long load(int id, Runnable midway) {
    loads.incrementAndGet();
    long count = query(id);
    midway.run();
    return count;
  }
}
