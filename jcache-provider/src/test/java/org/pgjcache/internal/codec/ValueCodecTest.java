package org.pgjcache.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.lang.reflect.Constructor;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.Year;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Properties;
import java.util.Random;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.testkit.Jvm;
import org.springframework.cache.support.NullValue;

@SuppressWarnings({"JavaUtilDate", "JdkObsolete", "UnusedVariable", "UnusedMethod"})
class ValueCodecTest {
  private final ValueCodec<Object> codec = Codecs.with(Map.of());

  record Point(int x, String label) {}

  enum Shade {
    PLAIN,
    FANCY {
      @Override
      public String toString() {
        return "fancy";
      }
    }
  }

  static final class Node {
    final String name;
    final Set<Node> neighbours = new HashSet<>();
    Object extra;

    Node(String name) {
      this.name = name;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Node node && name.equals(node.name);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  static final class Hooked implements Serializable {
    private static final long serialVersionUID = 1;
    final String text;
    transient int length;

    Hooked(String text) {
      this.text = text;
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      length = text.length();
    }
  }

  static final class NamedList extends ArrayList<String> {
    private static final long serialVersionUID = 1;
    String name;
  }

  static Stream<Object> samples() {
    var sorted = new TreeMap<String, Integer>(Comparator.reverseOrder());
    sorted.putAll(Map.of("a", 1, "b", 2));
    return Stream.of(
        "",
        "a",
        "é😀\uD800\0",
        "x".repeat(10_000),
        Long.MIN_VALUE,
        1,
        1.5f,
        -0.0,
        'c',
        true,
        (byte) 1,
        (short) 1,
        new byte[0],
        new Random(1).longs(600).toArray(),
        new int[] {1, -1},
        new double[][] {{1}, null},
        new String[] {"a", null},
        new boolean[] {true},
        new char[] {'x'},
        UUID.randomUUID(),
        new BigDecimal("1.50"),
        BigInteger.TEN.pow(40).negate(),
        Timestamp.valueOf("2020-01-02 03:04:05.123456789"),
        Timestamp.valueOf("1960-01-02 03:04:05.5"),
        new Date(1),
        new java.sql.Date(2),
        new java.sql.Time(3),
        Instant.MAX,
        LocalDate.MIN,
        LocalTime.NOON,
        Duration.ofNanos(-1),
        Period.of(1, 2, 3),
        ZonedDateTime.parse("2021-10-31T02:30+01:00[Europe/Paris]"),
        ZonedDateTime.parse("2021-10-31T02:30+02:00[Europe/Paris]"),
        OffsetDateTime.MAX,
        ZoneId.of("Asia/Tokyo"),
        Year.of(-5),
        Locale.forLanguageTag("sr-Latn-RS-u-nu-latn"),
        URI.create("a:b"),
        Currency.getInstance("EUR"),
        BitSet.valueOf(new long[] {5}),
        UTF_8,
        String.class,
        int.class,
        Optional.empty(),
        Optional.of(new Point(1, "a")),
        OptionalInt.of(1),
        Shade.FANCY,
        EnumSet.of(Shade.FANCY),
        new EnumMap<>(Map.of(Shade.PLAIN, 1)),
        List.of(),
        List.of(new Point(1, null)),
        Stream.of(1, null).toList(),
        Set.of(new Point(1, "a"), 2, 3),
        Map.of("k", new Point(1, "a")),
        Arrays.asList(1, 2),
        Map.entry(1, 2),
        Collections.unmodifiableList(new ArrayList<>(List.of(new Point(2, "b")))),
        Collections.synchronizedMap(new HashMap<>(Map.of(1, 2))),
        Collections.emptySet(),
        Collections.singletonList(new Point(3, "c")),
        new ArrayList<>(List.of(1, 2, 3)).subList(0, 2),
        new HashMap<>(Map.of(1, 2)).keySet(),
        sorted,
        new ConcurrentHashMap<>(Map.of(1, 2)),
        new LinkedList<>(List.of(1)),
        new CopyOnWriteArrayList<>(List.of(1)),
        new Node("alone"),
        InetAddress.getLoopbackAddress(),
        TimeZone.getTimeZone("UTC"),
        new GregorianCalendar(2020, Calendar.MAY, 4),
        Path.of("a", "b"),
        ByteBuffer.wrap(new byte[] {1, 2}));
  }

  @Test
  void valuesComeBackEqual() {
    samples()
        .forEach(
            value -> {
              assertThat(copy(value)).isEqualTo(value);
              assertThat(copy(new Object[] {value, value})).isEqualTo(new Object[] {value, value});
            });
  }

  @Test
  void serializationHooksAreHonoured() {
    assertThat(copy(NullValue.INSTANCE)).isSameAs(NullValue.INSTANCE);
    assertThat(copy(new Hooked("four")).length).isEqualTo(4);
    var list = new NamedList();
    list.name = "kept";
    assertThat(copy(list).name).isEqualTo("kept");
    var failure = new IllegalStateException("outer", new IOException("inner"));
    assertThat(copy(failure))
        .hasMessage("outer")
        .hasRootCauseMessage("inner")
        .extracting(Throwable::getStackTrace)
        .isEqualTo(failure.getStackTrace());
    assertThatThrownBy(() -> copy(Collections.unmodifiableList(new ArrayList<String>())).add("x"))
        .isInstanceOf(UnsupportedOperationException.class);
  }

  @Test
  void cyclesKeepTheirShapeAndTheirHashTablesWork() {
    var one = new Node("one");
    var two = new Node("two");
    one.neighbours.add(two);
    two.neighbours.add(one);
    // Read before the name, and through Java serialization back into Kryo's part of the graph.
    one.extra = Collections.unmodifiableList(Arrays.asList(two, one));
    Node copy = copy(one);
    Node other = copy.neighbours.iterator().next();
    assertThat(other.neighbours.contains(copy)).isTrue();
    assertThat(((List<?>) copy.extra).get(1)).isSameAs(copy);
  }

  @Test
  void whatCannotComeBackEqualIsRefusedWhenPut() {
    record Holder(List<Object> items) {}
    var holder = new Holder(new ArrayList<>());
    holder.items().add(holder);
    Object deep = "end";
    for (int i = 0; i < 300; i++) {
      deep = List.of(deep);
    }
    Object tooDeep = deep;
    assertThatThrownBy(() -> codec.encode(Codecs.KEY, holder))
        .hasMessageContaining("contains itself");
    assertThatThrownBy(() -> codec.encode(Codecs.KEY, Thread.currentThread()))
        .hasMessageContainingAll("prices", "java.lang.Thread", "transient");
    assertThatThrownBy(() -> codec.encode(Codecs.KEY, tooDeep))
        .hasMessageContaining("pgjcache.max-depth");
    ValueCodec<Object> small = Codecs.with(Map.of("max-value-size", "1MB"));
    assertThatThrownBy(() -> small.encode(Codecs.KEY, new byte[2 << 20]))
        .hasMessage("Cache \"prices\": value is 2 MB, over pgjcache.max-value-size (1 MB)");
    assertThatThrownBy(
            () -> small.encode(Codecs.KEY, new ArrayList<>(Collections.nCopies(2_000_000, 1))))
        .hasMessageContaining("pgjcache.max-value-size");
    assertThat(small.encode(Codecs.KEY, new byte[1 << 20])).hasSizeLessThan(10_000);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "class V { int a = 1; }|class V { int a; int b; }",
        "class V { int a = 1; int b; }|class V { int a; }",
        "class V { int a = 1; }|class V { long a; }",
        "record V(int a) { V() { this(1); } }|record V(int a, String b) {}",
        "class V { java.util.List<String> a; }|class V { java.util.List<Long> a; }",
        "class V extends Exception { static final long serialVersionUID = 1; int a; }|class V extends Exception { static final long serialVersionUID = 1; int a; int b; }",
        "class V { Object a = E.B; } enum E { A, B }|class V { Object a; } enum E { A }"
      })
  void changedClassIsAMissAndAReloadedOneIsAHit(
      String before, String after, @TempDir Path directory) throws Exception {
    try (URLClassLoader old = compile(directory.resolve("old"), before);
        URLClassLoader reloaded = new URLClassLoader(old.getURLs());
        URLClassLoader changed = compile(directory.resolve("new"), after)) {
      Constructor<?> constructor = old.loadClass("V").getDeclaredConstructor();
      constructor.setAccessible(true);
      byte[] stored = Codecs.with(old, Map.of()).encode(Codecs.KEY, constructor.newInstance());
      assertThat(Codecs.with(reloaded, Map.of()).decode(Codecs.KEY, stored))
          .isInstanceOf(reloaded.loadClass("V"));
      assertThatThrownBy(() -> Codecs.with(changed, Map.of()).decode(Codecs.KEY, stored))
          .isInstanceOf(UndecodableException.class);
    }
  }

  @Test
  void allowListCoversKryoAndJavaSerialization() throws Exception {
    ValueCodec<Object> strict = Codecs.with(Map.of("allowed-classes", Point.class.getName()));
    assertThat(strict.decode(Codecs.KEY, codec.encode(Codecs.KEY, Set.of(new Point(1, "a")))))
        .isEqualTo(Set.of(new Point(1, "a")));
    for (Object refused :
        List.of(new Node("a"), new Node[0], Collections.singletonList(new Hooked("a")))) {
      assertThatThrownBy(() -> strict.decode(Codecs.KEY, codec.encode(Codecs.KEY, refused)))
          .isInstanceOf(UndecodableException.class);
    }
  }

  @Test
  void hostileBytesAreMissesUnderASmallHeapAndTheJvmsFilter() throws Exception {
    try (var jvm =
        new Jvm(
            DecoderFuzzer.class,
            new Properties(),
            "-Xmx128m",
            "-XX:+ExitOnOutOfMemoryError",
            "-Djdk.serialFilter=!" + Node.class.getName())) {
      assertThat(jvm.ask("filtered")).isEqualTo("true");
      assertThat(jvm.ask("bomb")).isEqualTo("true");
      assertThat(Integer.parseInt(jvm.ask("fuzz"))).isGreaterThan(10_000);
    }
  }

  @SuppressWarnings("unchecked")
  private <T> T copy(T value) {
    try {
      return (T) codec.decode(Codecs.KEY, codec.encode(Codecs.KEY, value));
    } catch (UndecodableException e) {
      throw new AssertionError(String.valueOf(value), e);
    }
  }

  private static URLClassLoader compile(Path directory, String source) throws IOException {
    Path file = Files.writeString(Files.createDirectories(directory).resolve("V.java"), source);
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", directory.toString(), file.toString()))
        .isZero();
    return new URLClassLoader(new URL[] {directory.toUri().toURL()});
  }

  static class Base {
    Long id;
  }

  static final class Child extends Base implements Serializable {
    private static final long serialVersionUID = 1;
    final Object lock = new Object();
  }

  @Test
  void parentThatIsNotSerializableKeepsItsFieldsInsideAnyCollection() {
    var child = new Child();
    child.id = 7L;
    assertThat(copy(Map.of("k", child)).get("k").id).isEqualTo(7);
  }

  @Test
  void smallGraphOfSharedPartsIsJudgedQuickly() {
    List<Object> doubled = List.of();
    for (int i = 0; i < 60; i++) {
      doubled = List.of(doubled, doubled);
    }
    assertThat(ValueCodec.shareable(copy(doubled)) == null).isTrue();
  }
}
