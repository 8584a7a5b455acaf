package org.pgjcache.benchmarks.stores;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.benchmarks.servers.Route;
import redis.clients.jedis.ConnectionPoolConfig;
import redis.clients.jedis.RedisClient;

/** Raw Redis commands, with a connection for each thread. */
public final class JedisStore implements Store {
  private final RedisClient redis;

  public JedisStore(Route route) {
    var pool = new ConnectionPoolConfig();
    pool.setMaxTotal(64);
    pool.setMaxIdle(64);
    redis =
        RedisClient.builder().hostAndPort("127.0.0.1", route.redisPort()).poolConfig(pool).build();
  }

  @Override
  public byte @Nullable [] get(String key) {
    return redis.get(key.getBytes(UTF_8));
  }

  @Override
  public void put(String key, byte[] value) {
    redis.set(key.getBytes(UTF_8), value);
  }

  @Override
  public void putAll(Map<String, byte[]> entries) {
    redis.mset(
        entries.entrySet().stream()
            .flatMap(entry -> Stream.of(entry.getKey().getBytes(UTF_8), entry.getValue()))
            .toArray(byte[][]::new));
  }

  @Override
  public int getAll(Set<String> keys) {
    return redis.mget(keys.stream().map(key -> key.getBytes(UTF_8)).toArray(byte[][]::new)).size();
  }

  @Override
  public boolean remove(String key) {
    return redis.del(key) > 0;
  }

  @Override
  public boolean contains(String key) {
    return redis.exists(key);
  }

  @Override
  public long increment(String key) {
    return redis.incr("counter:" + key);
  }

  public void flush() {
    redis.flushAll();
  }

  @Override
  public void close() {
    redis.close();
  }
}
