package org.pgjcache;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;
import javax.cache.configuration.MutableConfiguration;
import org.pgjcache.testkit.Workload;

/**
 * A cache that only loads, while plain SQL changes its table. The workload's own keys are checked
 * after {@code awaitPropagation}. Further rows are changed by another process, and are checked
 * against the bound of one lease.
 */
public final class FollowingWorkload extends Workload {
  static final int FIRST_OUTSIDE = 100;
  static final int OUTSIDE = 150;

  private static final Duration LEASE = Duration.ofSeconds(1);
  private static final long COUNTER = KEYS;

  private final String schema = System.getProperty("pgjcache.schema");
  private final HikariDataSource source = new HikariDataSource();
  private final PgCache<Long, Long> cache;

  private FollowingWorkload() {
    source.setJdbcUrl(System.getProperty("pgjcache.url") + "&prepareThreshold=0");
    source.setMaximumPoolSize(3);
    var settings = new Properties();
    settings.setProperty("pgjcache.follows", schema + ".item(id)");
    cache = PgCacheManager.open(settings).createCache("items", new MutableConfiguration<>());
  }

  public static void main(String[] arguments) throws IOException {
    new FollowingWorkload().serve();
  }

  @Override
  protected void write(int key, long version) {
    number(
        "UPDATE %s.item SET version = %d WHERE id = %d RETURNING 1"
            .formatted(schema, version, key));
    cache.awaitPropagation();
  }

  /** A version below all others counts as stale. */
  @Override
  protected OptionalLong read(int key) {
    return OptionalLong.of(
        ThreadLocalRandom.current().nextInt(200) == 0 && isOutsideRowTooOld() ? -1 : version(key));
  }

  @Override
  protected void increment() {
    number(
        "UPDATE %s.item SET version = version + 1 WHERE id = %d RETURNING 1"
            .formatted(schema, COUNTER));
  }

  @Override
  protected long counter() {
    cache.awaitPropagation();
    return version(COUNTER);
  }

  @Override
  protected long nearHits() {
    return cache.metrics().nearHits();
  }

  /** The processes of one machine share its monotonic clock. */
  private boolean isOutsideRowTooOld() {
    long id = FIRST_OUTSIDE + ThreadLocalRandom.current().nextLong(OUTSIDE);
    long bound = System.nanoTime() - LEASE.toNanos();
    return number(
            "SELECT count(*) FROM %s.commits WHERE id = %d AND version > %d AND nanos < %d"
                .formatted(schema, id, version(id), bound))
        > 0;
  }

  private long version(long id) {
    return cache.getOrLoad(
        id, same -> number("SELECT version FROM %s.item WHERE id = %d".formatted(schema, id)));
  }

  private long number(String sql) {
    try (Connection connection = source.getConnection();
        Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(sql)) {
      row.next();
      return row.getLong(1);
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }
}
