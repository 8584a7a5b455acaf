package org.pgjcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Constructor;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pgjcache.internal.codec.Samples.Hooked;
import org.pgjcache.internal.codec.Samples.NamedList;
import org.pgjcache.internal.codec.Samples.Node;
import org.pgjcache.internal.codec.Samples.Point;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.testkit.Jvm;
import org.springframework.cache.support.NullValue;

@SuppressWarnings({"JavaUtilDate", "JdkObsolete", "UnusedVariable", "UnusedMethod"})
class ValueCodecTest {
  private final ValueCodec<Object> codec = Codecs.with(Map.of());

  @Test
  void valuesComeBackEqual() {
    Samples.all()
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
    assertThatThrownBy(() -> Codecs.with(Map.of("max-depth", "256")).encode(Codecs.KEY, tooDeep))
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
        "class V implements java.io.Serializable { static final long serialVersionUID = 1; }|class V implements java.io.Serializable { static final long serialVersionUID = 2; }",
        "class V extends P {} class P implements java.io.Serializable {}|class V extends P {} class P implements java.io.Serializable { static final long serialVersionUID = 1; }",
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
      assertThat(
              jvm.ask(
                  "filtered " + HexFormat.of().formatHex(codec.encode(Codecs.KEY, new Node("a")))))
          .isEqualTo("true");
      assertThat(jvm.ask("bomb")).isEqualTo("true");
      assertThat(Integer.parseInt(jvm.ask("fuzz"))).isGreaterThan(10_000);
    }
  }

  @SuppressWarnings("unchecked")
  private <T> T copy(T value) {
    return (T) Codecs.copy(codec, value);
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
