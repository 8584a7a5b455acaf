package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import org.pgjcache.internal.base.Messages;

/** The settings that hold for a whole manager; {@code docs/configuration.md} explains each. */
public record ManagerSettings(
    Connections connections,
    String applicationName,
    int poolSize,
    Duration connectTimeout,
    Duration statementTimeout,
    Duration lockTimeout,
    Duration idleTimeout,
    Duration lease,
    Optional<String> schema,
    String table,
    boolean autoCreate,
    Optional<Boolean> logged,
    boolean distributed,
    Duration sweepInterval,
    Duration eventRetention,
    int maxCacheNameLength) {

  /** The shortest time-out that HikariCP accepts. */
  private static final Duration SHORTEST = Duration.ofMillis(250);

  private static final Duration LONGEST = Duration.ofDays(1);

  /** PostgreSQL cuts names at 63 bytes, and ours add up to 20 to the table's. */
  private static final int LONGEST_NAME = 63;

  static ManagerSettings of(Function<Setting, Value> values, Connections connections) {
    return new ManagerSettings(
        connections,
        values.apply(Setting.APPLICATION_NAME).text(),
        // One connection may be in a transaction whose work calls a cache outside it.
        (int) values.apply(Setting.POOL_SIZE).number(2, 1000),
        values.apply(Setting.CONNECT_TIMEOUT).duration(SHORTEST, LONGEST),
        values.apply(Setting.STATEMENT_TIMEOUT).duration(SHORTEST, LONGEST),
        lockTimeout(values),
        values.apply(Setting.IDLE_TIMEOUT).duration(SHORTEST, LONGEST),
        lease(values),
        schema(values),
        table(values),
        values.apply(Setting.AUTO_CREATE).flag(),
        values.apply(Setting.LOGGED).unlessNone().map(Value::flag),
        values.apply(Setting.DISTRIBUTED).flag(),
        values.apply(Setting.SWEEP_INTERVAL).duration(Duration.ofMillis(10), LONGEST),
        values.apply(Setting.EVENT_RETENTION).duration(SHORTEST, LONGEST),
        // A name and a key must fit one index entry of about 2,700 bytes.
        (int) values.apply(Setting.MAX_CACHE_NAME_LENGTH).number(1, 400));
  }

  /** Refuses a name that the table cannot hold. */
  public void checkCacheName(String name) {
    if (name.length() > maxCacheNameLength) {
      throw new IllegalArgumentException(
          Messages.inCache(
              name,
              "the name has "
                  + name.length()
                  + " characters, over "
                  + Setting.MAX_CACHE_NAME_LENGTH
                  + " ("
                  + maxCacheNameLength
                  + ")"));
    }
    if (name.indexOf(0) >= 0 || !UTF_8.newEncoder().canEncode(name)) {
      throw new IllegalArgumentException(
          Messages.inCache(
              name, "PostgreSQL cannot store a name with a NUL or half a surrogate pair"));
    }
  }

  static Duration lockTimeout(Function<Setting, Value> values) {
    return values.apply(Setting.LOCK_TIMEOUT).duration(SHORTEST, LONGEST);
  }

  static Duration lease(Function<Setting, Value> values) {
    return values.apply(Setting.LEASE).duration(SHORTEST, Duration.ofMinutes(1));
  }

  static Optional<String> schema(Function<Setting, Value> values) {
    return Optional.of(values.apply(Setting.SCHEMA))
        .filter(schema -> !schema.isEmpty())
        .map(schema -> identifier(schema, LONGEST_NAME));
  }

  static String table(Function<Setting, Value> values) {
    return identifier(values.apply(Setting.TABLE), LONGEST_NAME - 20);
  }

  private static String identifier(Value value, int mostBytes) {
    if (value.text().getBytes(UTF_8).length > mostBytes || value.text().indexOf(0) >= 0) {
      throw value.invalid("a name of at most " + mostBytes + " bytes");
    }
    return value.text();
  }
}
