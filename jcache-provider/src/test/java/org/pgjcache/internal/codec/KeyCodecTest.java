package org.pgjcache.internal.codec;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMultiset;
import com.google.common.collect.LinkedHashMultiset;
import java.io.File;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.xml.namespace.QName;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyCodec;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.MimeType;

@SuppressWarnings({"JavaUtilDate", "JdkObsolete", "EqualsHashCode", "UnusedVariable"})
class KeyCodecTest {
  private final KeyCodec keys = Codecs.with(Map.of()).keys();

  record Pair(Object first, Object second) {}

  static class Product {
    final String sku;
    String comment;
    int cachedHash;

    Product(String sku) {
      this.sku = sku;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Product product && sku.equals(product.sku);
    }
  }

  static final class Digest {
    final int hash;

    Digest(int hash) {
      this.hash = hash;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Digest digest && hash == digest.hash;
    }
  }

  record Login(String name) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Login login && name.equalsIgnoreCase(login.name);
    }
  }

  @Test
  void equalKeysGiveEqualTextAndUnequalKeysDiffer() {
    var byText = new HashMap<String, Object>();
    for (int seed = 0; seed < 20_000; seed++) {
      Object key = random(new Random(seed), new Random(1), 3);
      Object twin = random(new Random(seed), new Random(seed), 3);
      assertThat(twin).isEqualTo(key);
      Key encoded = keys.describe(key);
      assertThat(keys.identify(twin).text()).isEqualTo(encoded.text());
      assertThat(byText.computeIfAbsent(encoded.text(), same -> key)).isEqualTo(key);
      assertThat(restore(encoded)).isEqualTo(key);
    }
    assertThat(byText).hasSizeGreaterThan(3000);
  }

  record Edge(Object one, Object other) {
    @Override
    public final boolean equals(Object object) {
      return object instanceof Edge edge
          && ((Objects.equals(one, edge.one) && Objects.equals(other, edge.other))
              || (Objects.equals(one, edge.other) && Objects.equals(other, edge.one)));
    }
  }

  @Test
  void fieldsThatMayChangePlacesGiveOneText() {
    List<Object> ends = Arrays.asList(null, 1L, "a", new Product("b"), new Edge("y", "x"));
    var texts = new HashSet<String>();
    for (Object one : ends) {
      for (Object other : ends) {
        Key key = keys.identify(new Edge(one, other));
        assertThat(key.text()).isEqualTo(keys.identify(new Edge(other, one)).text());
        texts.add(key.text());
      }
    }
    assertThat(texts).hasSize(15);
  }

  @Test
  void onlyTheCompilersEqualsOfARecordIsTakenOnTrust() {
    assertThat(keys.identify(new Pair(1, 2)).isGuess()).isFalse();
    assertThat(keys.identify(new Edge(1, 2)).isGuess()).isTrue();
  }

  @Test
  void onlyWhatEqualsComparesCounts() {
    var used = new Product("a");
    used.comment = "ignored";
    used.cachedHash = 97;
    assertThat(keys.identify(used))
        .isEqualTo(keys.identify(new Product("a")))
        .isEqualTo(keys.identify(new Product("a") {}))
        .isNotEqualTo(keys.identify(new Product("b")));
    assertThat(keys.identify(new Digest(1))).isNotEqualTo(keys.identify(new Digest(2)));
  }

  @Test
  void jdkTypesGoByTheirOwnEquals() {
    assertThat(keys.identify(URI.create("HTTP://Example.org/%c3")))
        .isEqualTo(keys.identify(URI.create("http://example.org/%C3")));
    assertThat(keys.identify(new java.sql.Date(5))).isEqualTo(keys.identify(new Date(5)));
    assertThat(
            Stream.of(
                    Timestamp.from(Instant.ofEpochSecond(0, 1)),
                    Timestamp.from(Instant.ofEpochSecond(0, 2)),
                    0.0,
                    -0.0,
                    0f,
                    0,
                    0L,
                    (short) 0,
                    '0',
                    "0",
                    new BigDecimal("1.0"),
                    new BigDecimal("1.00"),
                    new byte[] {0},
                    new int[] {0},
                    new Object[] {0},
                    List.of(0),
                    Set.of(0),
                    "\1Long(0)",
                    "\2" + "0001Long(0)")
                .map(keys::identify))
        .doesNotHaveDuplicates();
  }

  @Test
  void keyThatCannotBeCanonicalIsRefusedWithAdvice() {
    var cyclic = new ArrayList<Object>();
    cyclic.add(cyclic);
    assertThatThrownBy(() -> keys.identify(new Object()))
        .hasMessageContainingAll("prices", "does not define equals", "use a string");
    assertThatThrownBy(() -> keys.identify(new Pair(1, new AtomicInteger())))
        .hasMessageContaining("AtomicInteger");
    assertThatThrownBy(() -> keys.identify(cyclic)).hasMessageContaining("pgjcache.max-depth");
    assertThatThrownBy(() -> keys.identify("é".repeat(600_000)))
        .hasMessage("Cache \"prices\": key is 1.1 MB, over pgjcache.max-key-size (1 MB)");
    assertThatThrownBy(() -> keys.identify(Collections.nCopies(Integer.MAX_VALUE, "x")))
        .hasMessageContaining("pgjcache.max-key-size");
  }

  @Test
  void equalKeysThatAreSpeltDifferentlyHaveOneText() throws Exception {
    Map<Object, Object> twins =
        Map.of(
            new File("/a b").toURI(),
            Path.of("/a b").toUri(),
            new Login("Ada"),
            new Login("ada"),
            new QName("urn:a", "b", "x"),
            new QName("urn:a", "b", "y"),
            String.class.getMethod("length"),
            String.class.getMethod("length"),
            MimeType.valueOf("text/html;charset=UTF-8"),
            MimeType.valueOf("TEXT/html; CHARSET=utf-8"),
            ImmutableMultiset.of("a", "b", "a"),
            LinkedHashMultiset.create(List.of("b", "a", "a")),
            ImmutableList.of(1, 2),
            List.of(1, 2));

    twins.forEach(
        (one, other) -> {
          assertThat(one).isEqualTo(other);
          Key stored = keys.describe(one);
          assertThat(keys.identify(other)).isEqualTo(stored);
          assertThat(keys.owns(keys.identify(other), keys.owner(stored.data())))
              .as("%s", one)
              .isTrue();
        });
    assertThat(keys.describe(URI.create("http://127.0.0.1:80/a").toURL()))
        .isEqualTo(keys.identify(URI.create("HTTP://127.0.0.1/a").toURL()))
        .isNotEqualTo(keys.identify(URI.create("http://127.0.0.1/b").toURL()));
  }

  record Day(long millis) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Day that && millis / 86_400_000 == that.millis / 86_400_000;
    }
  }

  @Test
  void roundedFieldIsWrittenAsTheStartOfItsRange() {
    assertThat(keys.identify(new Day(86_400_007)).text()).endsWith("{millis=Long(86400000)}");
    assertThat(keys.identify(new Day(2 * 86_400_000)).text()).endsWith("{millis=Long(172800000)}");
  }

  static final class Prehashed {
    final String name;
    final transient int hash;

    Prehashed(String name) {
      this.name = name;
      this.hash = name.hashCode();
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Prehashed that && hash == that.hash && name.equals(that.name);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  @Test
  void keyOwnsItsEntryThoughItsStoredCopyIsNotEqualToIt() {
    for (Supplier<Object> key :
        List.<Supplier<Object>>of(
            () -> new Pair(new byte[] {1}, new Product("a")),
            () -> new Prehashed("a"),
            () -> new HashSet<>(Set.of(new Prehashed("a"), new Prehashed("b"))))) {
      assertThat(keys.owns(keys.identify(key.get()), keys.owner(keys.describe(key.get()).data())))
          .isTrue();
    }
  }

  record Person(Long id, String name) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Person that
          && ((id != null && that.id != null) ? id.equals(that.id) : name.equals(that.name));
    }
  }

  record Annotated(Product product) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Annotated that
          && product.sku.equals(that.product.sku)
          && Objects.equals(product.comment, that.product.comment);
    }
  }

  record Link(URI uri) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Link that && uri.toString().equals(that.uri.toString());
    }
  }

  static final class TaggedMap extends HashMap<String, String> {
    private static final long serialVersionUID = 1;
    final String tag;

    TaggedMap(String tag) {
      this.tag = tag;
    }

    @Override
    public boolean equals(Object other) {
      return super.equals(other) && (!(other instanceof TaggedMap that) || tag.equals(that.tag));
    }
  }

  record Asserting(String name) {
    @Override
    public boolean equals(Object other) {
      if (other instanceof Asserting that && that.name == null) {
        throw new AssertionError("no name");
      }
      return other instanceof Asserting that && that.name.equals(name);
    }
  }

  static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "nobody");

  record Scoped(String tenant, int id) {
    String effectiveTenant() {
      return tenant != null ? tenant : TENANT.get();
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Scoped that
          && id == that.id
          && effectiveTenant().equals(that.effectiveTenant());
    }
  }

  @Test
  void unequalKeysThatABlankFieldWouldJoinHaveTwoTexts() {
    var commented = new Product("a");
    commented.comment = "x";
    var texts =
        Stream.of(
                new Person(1L, "Kim"),
                new Person(2L, "Kim"),
                new Annotated(new Product("a")),
                new Annotated(commented),
                new Link(URI.create("http://A/")),
                new Link(URI.create("http://a/")),
                new TaggedMap("a"),
                new TaggedMap("b"),
                new Asserting("a"),
                new Asserting("b"))
            .map(keys::identify)
            .collect(Collectors.toCollection(ArrayList::new));
    for (String tenant : List.of("a", "b")) {
      TENANT.set(tenant);
      texts.add(keys.identify(new Scoped(tenant, 1)));
      TENANT.remove();
    }

    assertThat(texts).doesNotHaveDuplicates();
  }

  private Object restore(Key key) {
    try {
      return keys.restore(key);
    } catch (UndecodableException e) {
      throw new AssertionError(e);
    }
  }

  /** The first generator decides the key's value, and the second only how it is built. */
  private static Object random(Random value, Random form, int depth) {
    int kind = value.nextInt(depth == 0 ? 6 : 11);
    List<Object> parts =
        kind < 6
            ? List.of()
            : Stream.generate(() -> random(value, form, depth - 1))
                .limit(value.nextInt(4))
                .toList();
    var shuffled = new ArrayList<>(parts);
    Collections.shuffle(shuffled, form);
    return switch (kind) {
      case 0 -> value.nextInt(3);
      case 1 -> (long) value.nextInt(3);
      case 2, 3 -> {
        String text =
            value
                .ints(value.nextInt(3), 0, 9)
                .mapToObj(
                    i ->
                        List.of("a", "\"", ",", "\\", "\0", "\1", "\uD800", "😀", "x".repeat(250))
                            .get(i))
                .collect(Collectors.joining());
        yield form.nextBoolean() ? text.intern() : text;
      }
      case 4 -> DayOfWeek.of(1 + value.nextInt(2));
      case 5 -> new UUID(0, value.nextInt(2));
      case 6 -> form.nextBoolean() ? new LinkedList<>(parts) : parts;
      case 7 -> form.nextBoolean() ? new LinkedHashSet<>(shuffled) : Set.copyOf(shuffled);
      case 8 -> {
        var map = new LinkedHashMap<Object, Object>();
        shuffled.forEach(part -> map.put(part, part));
        yield form.nextBoolean() ? map : Map.copyOf(map);
      }
      case 9 -> new Pair(parts, value.nextBoolean() ? null : parts);
      default -> new SimpleKey(parts.toArray());
    };
  }

  record Labelled(int id, String label) {
    Labelled {
      requireNonNull(label);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Labelled labelled && id == labelled.id;
    }
  }

  @Test
  void recordComponentThatEqualsIgnoresDoesNotCount() {
    assertThat(keys.identify(new Labelled(1, "a")))
        .isEqualTo(keys.identify(new Labelled(1, "b")))
        .isNotEqualTo(keys.identify(new Labelled(2, "a")));
  }
}
