package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;
import org.pgjcache.internal.region.Regions;

/** A copy weighs what it holds. The benchmarks compare weights with the real heap. */
class CopyWeightTest extends DatabaseTest {
  private record Line(String sku, Integer count, Long price) {}

  /** Stands for a part of the application, as Hibernate's types are of a session factory. */
  private static final class Type {
    final byte[] factory = new byte[1_000_000];
  }

  private static final Type TYPE = new Type();

  /** A line is a record of 24 bytes, a string of 48, two boxes of 16 and 24, and a reference. */
  private static final long LINE = 116;

  @Test
  void sharedValueCountsFromWhenItIsDecoded() {
    assertThat(growthOnFirstRead(lines())).isBetween(1000 * LINE, 1100 * LINE);
  }

  @Test
  void partThatAValueHoldsManyTimesCountsOnce() {
    var line = new Line("x".repeat(10_000), 1, 1L);
    assertThat(growthOnFirstRead(List.copyOf(Collections.nCopies(100, line))))
        .isBetween(10_000L, 11_000L);
  }

  @Test
  void valueThatEachCallerDecodesCountsOnlyAsItsBytes() {
    assertThat(growthOnFirstRead(new ArrayList<>(lines()))).isZero();
  }

  @Test
  void valueThatIsTooLargeOnceDecodedIsKeptAsBytes() {
    PgCache<String, Object> cache = cache("near-cache-size=50kB");
    cache.put("k", lines());
    makeNear(cache, "k");
    assertThat(cache.get("k")).isEqualTo(lines()).isNotSameAs(cache.get("k"));
    assertThat(cache.metrics().nearBytes()).isLessThan(50 << 10);
  }

  @Test
  void regionsEntryCountsWithoutWhatItBorrowsFromTheApplication() {
    Regions regions =
        database.own(
            new Regions(
                database.settings(),
                Optional::empty,
                getClass().getClassLoader(),
                kryo -> kryo.addDefaultSerializer(Type.class, new TypeSerializer())));
    Region region = regions.region("r", "r");
    RegionKey key = region.key("entity", 1);
    Object[] entry = {TYPE, new ArrayList<>(lines())};
    eventually(
        () -> {
          region.offer(key, entry, regions.now());
          assertThat(region.get(key, Long.MAX_VALUE)).isNotNull();
          assertThat(region.metrics().nearBytes()).isBetween(1000 * LINE, 1300 * LINE);
        });
  }

  private long growthOnFirstRead(Object value) {
    PgCache<String, Object> cache = cache();
    cache.put("warm", "x");
    makeNear(cache, "warm");
    cache.put("k", "held");
    makeNear(cache, "k");
    cache.put("k", value);
    long before = cache.metrics().nearBytes();
    cache.get("k");
    cache.get("k");
    return cache.metrics().nearBytes() - before;
  }

  private static List<Line> lines() {
    return IntStream.range(0, 1000).mapToObj(i -> new Line("s" + i, 200 + i, 1000L + i)).toList();
  }

  private static final class TypeSerializer extends Serializer<Type> {
    @Override
    public void write(Kryo kryo, Output output, Type type) {
      output.writeInt(TYPE.factory.length);
    }

    @Override
    public Type read(Kryo kryo, Input input, Class<? extends Type> type) {
      input.readInt();
      return TYPE;
    }
  }
}
