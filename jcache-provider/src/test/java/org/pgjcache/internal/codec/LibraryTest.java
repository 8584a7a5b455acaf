package org.pgjcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.HashBasedTable;
import com.google.common.collect.ImmutableBiMap;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Range;
import com.google.gson.JsonParser;
import com.google.protobuf.ByteString;
import com.google.protobuf.Struct;
import com.google.protobuf.Value;
import java.math.BigDecimal;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgjcache.Sources;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.value.ValueCodec;

/** The classes that applications bring, as values and as keys. */
@Tag("system")
class LibraryTest {
  @Test
  void guavaJacksonGsonAndProtobuf() {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("exact", new BigDecimal("0.1234567890123456789"))
            .put("long", 1L);
    json.putArray("more").addNull().add(true).addObject().put("bytes", new byte[] {1});

    Stream.of(
            ImmutableMap.of("a", ImmutableSortedSet.of(2, 1)),
            ImmutableBiMap.of(1, 2),
            ImmutableListMultimap.of("a", 1, "a", 2),
            LinkedHashMultimap.create(ImmutableListMultimap.of("a", 1)),
            HashBasedTable.create(),
            Range.atLeast(3),
            com.google.common.base.Optional.absent(),
            json,
            JsonNodeFactory.instance.objectNode().put("plain", "text"),
            JsonParser.parseString("{a: [1, 2.50, null, {b: true}], c: 'd'}"),
            ByteString.copyFromUtf8("bytes"),
            Struct.newBuilder()
                .putFields("a", Value.newBuilder().setNumberValue(1).build())
                .build())
        .forEach(
            value ->
                assertThat(Codecs.copy(Codecs.with(Map.of()), value))
                    .isEqualTo(value)
                    .isInstanceOf(value.getClass()));
  }

  @Test
  void numbersKeepTheirTextAndViewsThatWouldLoseTheirSourceAreRefused() {
    ValueCodec<Object> codec = Codecs.with(Map.of());

    assertThat(Codecs.copy(codec, JsonParser.parseString("[0.0000001,-0]")))
        .hasToString("[0.0000001,-0]");
    assertThatThrownBy(() -> codec.encode(Codecs.KEY, LinkedHashMultimap.create().asMap()))
        .hasMessageContaining("cannot store");
  }

  @Test
  void kotlin(@TempDir Path directory) throws Exception {
    try (URLClassLoader loader =
        Sources.kotlin(
            directory,
            """
            sealed interface State { object Idle : State; data object Done : State; data class Failed(val why: String?) : State }
            object Marker : java.io.Serializable
            @JvmInline value class Sku(val text: String)
            data class Order(val id: Long, val sku: Sku, val lines: List<Pair<String, Int>> = emptyList(), val state: State = State.Idle) {
              val label by lazy { "order $id" }
              companion object
            }
            fun samples(): List<Any> = listOf(
              Order(1, Sku("a")), Order(2, Sku("b"), listOf("x" to 1), State.Failed(null)), mapOf(State.Idle to setOf(Marker)), 1..3, buildList { add(1) })
            fun singletons(): List<Any> = listOf(State.Idle, State.Done, Marker, Unit, Order.Companion)
            """)) {
      Class<?> samples = loader.loadClass("SamplesKt");
      ValueCodec<Object> codec = Codecs.with(loader, Map.of());

      assertThat((List<?>) samples.getMethod("singletons").invoke(null))
          .allSatisfy(one -> assertThat(Codecs.copy(codec, one)).isSameAs(one));
      List<?> values = (List<?>) samples.getMethod("samples").invoke(null);
      assertThat(values)
          .allSatisfy(value -> assertThat(Codecs.copy(codec, value)).isEqualTo(value));
      assertWorkAsKeys(codec, values.subList(0, 2));
    }
  }

  @Test
  void lombok(@TempDir Path directory) throws Exception {
    try (URLClassLoader loader =
        Sources.java(
            directory,
            "Samples",
            """
            import java.util.*; import lombok.*;
            public class Samples {
              @Value @Builder static class Order { long id; @Singular List<String> lines; @Singular Map<String, Integer> counts; int[] sizes; }
              @Data @AllArgsConstructor static class Base { String tenant; @EqualsAndHashCode.Exclude String comment; }
              @EqualsAndHashCode(callSuper = true, cacheStrategy = EqualsAndHashCode.CacheStrategy.LAZY) static class Child extends Base {
                final int id; @Getter(lazy = true) @EqualsAndHashCode.Exclude private final String label = "child";
                Child(int id) { super("a", "ignored"); this.id = id; }
              }
              public static List<Object> all() {
                return List.of(Order.builder().id(1).line("a").line("b").count("c", 1).sizes(new int[] {1}).build(), new Base("a", "b"), new Child(1), new Child(2));
              }
            }
            """)) {
      ValueCodec<Object> codec = Codecs.with(loader, Map.of());
      List<?> values = (List<?>) loader.loadClass("Samples").getMethod("all").invoke(null);

      assertThat(values)
          .allSatisfy(value -> assertThat(Codecs.copy(codec, value)).isEqualTo(value));
      assertWorkAsKeys(codec, values);
    }
  }

  private static void assertWorkAsKeys(ValueCodec<Object> codec, List<?> keys) {
    assertThat(keys).map(key -> codec.keys().identify(key)).doesNotHaveDuplicates();
    for (Object key : keys) {
      Key stored = codec.keys().describe(key);
      Object twin = Codecs.copy(codec, key);
      var unused = twin.hashCode();
      Key asked = codec.keys().identify(twin);
      assertThat(asked).isEqualTo(stored);
      assertThat(codec.keys().owns(asked, codec.keys().owner(stored.data()))).isTrue();
    }
  }
}
