package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.google.protobuf.Struct;
import com.google.protobuf.Value;
import java.io.IOException;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.jcache.JCacheCache;

class StoredValueTest extends DatabaseTest {
  public record Price(String sku, int cents) {}

  /** A codec for a protobuf message. */
  static final class StructCodec implements Codec<Struct> {
    @Override
    public byte[] encode(Struct message) {
      return message.toByteArray();
    }

    @Override
    public Struct decode(byte[] bytes) throws IOException {
      return Struct.parseFrom(bytes);
    }
  }

  @Test
  void plainCodecsAreReadableInSql() {
    PgCacheManager manager = node("cache.json.codec=json");
    manager
        .createCache("text", new PgCacheConfiguration<String, String>().setCodec(Codec.text()))
        .put("k", "héllo");
    manager
        .createCache("bytes", new PgCacheConfiguration<String, byte[]>().setCodec(Codec.bytes()))
        .put("k", new byte[] {'h', 'i'});
    manager
        .createCache("json", new PgCacheConfiguration<>(String.class, Price.class))
        .put("k", new Price("a", 5));
    assertThat(
            database.column(
                "SELECT convert_from(value, 'UTF8') FROM pgjcache_entries ORDER BY namespace"))
        .containsExactly("hi", "{\"sku\":\"a\",\"cents\":5}", "héllo");
    assertThat(manager.getCache("json").get("k")).isEqualTo(new Price("a", 5));
    assertThat(
            manager.getCache("text").increment("n", 41)
                + manager.getCache("text").increment("n", 1))
        .isEqualTo(41 + 42);
    manager.getCache("bytes").put("empty", new byte[0]);
    assertThat(manager.getCache("bytes").get("empty")).isEqualTo(new byte[0]);
  }

  @Test
  void protobufMessagesGoThroughTheirOwnCodec() {
    Struct message =
        Struct.newBuilder()
            .putFields("name", Value.newBuilder().setStringValue("Ada").build())
            .build();
    PgCache<String, Struct> cache =
        node()
            .createCache(
                "c", new PgCacheConfiguration<String, Struct>().setCodec(new StructCodec()));
    cache.put("k", message);
    assertThat(cache.get("k")).isEqualTo(message);
    assertThat(database.column("SELECT encode(value, 'hex') FROM pgjcache_entries"))
        .containsExactly(HexFormat.of().formatHex(message.toByteArray()));
  }

  @Test
  void customKryoSerializerIsUsed() {
    PgCache<String, Price> cache =
        node()
            .createCache(
                "c",
                new PgCacheConfiguration<String, Price>()
                    .setKryoCustomizer(
                        kryo ->
                            kryo.register(
                                Price.class,
                                new Serializer<Price>() {
                                  @Override
                                  public void write(Kryo same, Output output, Price price) {
                                    output.writeInt(price.cents());
                                  }

                                  @Override
                                  public Price read(
                                      Kryo same, Input input, Class<? extends Price> type) {
                                    return new Price("from the serializer", input.readInt());
                                  }
                                })));
    cache.put("k", new Price("a", 5));
    assertThat(cache.get("k")).isEqualTo(new Price("from the serializer", 5));
  }

  @Test
  void encryptionHidesValuesBindsThemToTheirRowsAndRotates() {
    PgCache<String, String> old = encrypted(1);
    old.putAll(Map.of("a", "top secret", "b", "top secret"));
    assertThat(
            database.number(
                "SELECT count(DISTINCT value) FROM pgjcache_entries WHERE position('secre'::bytea IN value) = 0"))
        .isEqualTo(2);
    PgCache<String, String> rotated = encrypted(2, 1);
    assertThat(rotated.get("a")).isEqualTo("top secret");
    rotated.put("a", "new secret");
    assertThat(encrypted(2).getAll(Set.of("a", "b"))).isEqualTo(Map.of("a", "new secret"));
    String copied =
        database.column("SELECT encode(value, 'hex') FROM pgjcache_entries WHERE key = 'a'").get(0);
    database.execute(
        "UPDATE pgjcache_entries SET value = decode('" + copied + "', 'hex') WHERE key = 'b'");
    assertThat(rotated.get("b")).isNull();
    assertThat(rotated.metrics().decodeFailures()).isOne();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "''",
        "substr(value, 1, 8)",
        "set_byte(value, 9, 0)",
        "convert_to(repeat('x', 5000), 'UTF8')"
      })
  void undecodableValueIsACountedMissThatWritesReplace(String damage) {
    PgCache<String, String> cache = cache("near-cache=off", "max-value-size=1kB");
    cache.putAll(entries("k", 5));
    database.execute("UPDATE pgjcache_entries SET value = " + damage);
    assertThat(cache.get("k0")).isNull();
    assertThat(cache.metrics().decodeFailures()).isOne();
    assertThat(cache.iterator().hasNext()).isFalse();
    assertThat(cache.putIfAbsent("k0", "put")).isTrue();
    assertThat(cache.getOrLoad("k1", key -> "loaded")).isEqualTo("loaded");
    assertThat(cache.<Boolean>invoke("k2", (entry, none) -> entry.exists())).isFalse();
    assertThat(cache.replace("k3", "value 3", "replaced")).isFalse();
    assertThat(cache.getAll(entries("k", 5).keySet()))
        .isEqualTo(Map.of("k0", "put", "k1", "loaded"));
  }

  @Test
  void valueOfAnotherTypeIsAMissAndARemoveReachesBothNodes() {
    PgCache<String, String> old = cache();
    PgCache<String, Price> upgraded =
        node().createCache("c", new PgCacheConfiguration<>(String.class, Price.class));
    old.put("k", "five");
    makeNear(old, "k");
    assertThat(upgraded.get("k")).isNull();
    assertThat(upgraded.remove("k")).isTrue();
    assertThat(old.get("k")).isNull();
  }

  @Test
  void springCachesNull() {
    var spring = new JCacheCache(cache());
    spring.put("k", null);
    assertThat(spring.get("k")).isNotNull().extracting(wrapper -> wrapper.get()).isNull();
  }

  @Test
  void longKeysAndLargeValuesWork() {
    PgCache<Object, byte[]> cache = cache();
    String noisy = Base64.getEncoder().encodeToString(RemoteNode.noise(7500));
    Map<Object, byte[]> entries =
        Map.of(
            noisy,
            new byte[] {1},
            noisy + "!",
            new byte[] {2},
            List.of(noisy),
            RemoteNode.noise(20 << 20),
            "€".repeat(400),
            new byte[] {3});
    cache.putAll(entries);
    var iterated = new HashMap<Object, byte[]>();
    cache.forEach(entry -> iterated.put(entry.getKey(), entry.getValue()));
    assertThat(iterated.keySet()).isEqualTo(entries.keySet());
    entries.forEach(
        (key, value) ->
            assertThat(
                    Arrays.equals(cache.get(key), value) && Arrays.equals(iterated.get(key), value))
                .isTrue());
  }

  @Test
  void bulkWriteWithOneBadValueWritesNothing() {
    var entries = new LinkedHashMap<String, Object>(entries("k", 1500));
    entries.put("z", Thread.currentThread());
    assertThatThrownBy(() -> cache().putAll(entries)).isInstanceOf(CacheException.class);
    assertThat(rows()).isZero();
  }

  private PgCache<String, String> encrypted(int... keys) {
    return node()
        .createCache(
            "c",
            new PgCacheConfiguration<String, String>()
                .setNearCache(NearCacheMode.OFF)
                .setEncryptionKeys(
                    IntStream.of(keys)
                        .mapToObj(
                            key ->
                                new SecretKeySpec(
                                    Arrays.copyOf(new byte[] {(byte) key}, 32), "AES"))
                        .toList()));
  }
}
