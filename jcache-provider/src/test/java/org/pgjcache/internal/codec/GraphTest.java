package org.pgjcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.Vector;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.codec.format.KryoFormat;
import org.pgjcache.internal.codec.value.ValueCodec;

/** Whole graphs, against Java serialization. */
@SuppressWarnings({"JavaUtilDate", "JdkObsolete", "UnusedVariable", "UnusedMethod"})
class GraphTest {
  private final ValueCodec<Object> codec = Codecs.with(Map.of());

  static class Plain implements Serializable {
    private static final long serialVersionUID = 1;
    final int id;
    Object first;
    Object second;

    Plain(int id) {
      this.id = id;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Plain plain && id == plain.id;
    }

    @Override
    public int hashCode() {
      return id;
    }
  }

  static final class Hooked extends Plain {
    private static final long serialVersionUID = 1;
    transient Object third;

    Hooked(int id) {
      super(id);
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      out.writeUTF("between");
      out.writeObject(third);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      assertThat(in.readUTF()).isEqualTo("between");
      third = in.readObject();
    }
  }

  record Pair(Object left, Object right) implements Serializable {}

  @Test
  void seededGraphsComeBackWithTheContentsAndIdentitiesThatJavaSerializationGives()
      throws Exception {
    int compared = 0;
    for (int seed = 0; seed < 600; seed++) {
      Object graph = randomGraph(new Random(seed));
      String expected = describe(graph);
      if (expected.equals(describeJavasCopy(graph))) {
        assertThat(describe(copy(graph))).as("seed %d", seed).isEqualTo(expected);
        compared++;
      } else {
        // Where Java leaves a hole, refusing is as right as succeeding.
        try {
          assertThat(describe(copy(graph))).as("seed %d", seed).isEqualTo(expected);
        } catch (CacheException refused) {
          assertThat(refused).hasMessageContaining("cannot store");
        }
      }
    }
    assertThat(compared).isGreaterThan(400);
  }

  @Test
  void sizeFollowsTheGraphAndNotThePathsThroughIt() {
    ValueCodec<Object> uncompressed = Codecs.with(Map.of("compression-threshold", "none"));
    var shared = new byte[100_000];
    List<Object> rows =
        IntStream.range(0, 200).<Object>mapToObj(i -> new Pair(i, Set.of(shared))).toList();
    Object diamonds = Set.of(1);
    for (int i = 0; i < 60; i++) {
      diamonds = Map.of(1, Collections.singletonList(diamonds), 2, new AtomicReference<>(diamonds));
    }

    assertThat(uncompressed.encode(Codecs.KEY, rows).length).isLessThan(150_000);
    assertThat(uncompressed.encode(Codecs.KEY, diamonds).length).isLessThan(60_000);
  }

  @Test
  void deepGraphsWorkOnAnyStack() throws Exception {
    var users = IntStream.range(0, 150).mapToObj(Plain::new).toList();
    var groups = IntStream.range(150, 300).mapToObj(Hooked::new).toList();
    users.forEach(user -> user.first = new HashSet<>(groups));
    groups.forEach(group -> group.third = Collections.unmodifiableSet(new HashSet<>(users)));
    var chain = new Plain(0);
    for (int i = 1; i < 20_000; i++) {
      var longer = new Plain(i);
      longer.first = chain;
      chain = longer;
    }
    Plain head = chain;

    var copies = new FutureTask<>(() -> List.of(copy(users.get(0)), copy(head)));
    new Thread(null, copies, "small", 200_000).start();

    Plain user = copies.get().get(0);
    assertThat((Set<?>) user.first)
        .hasSize(150)
        .allMatch(group -> ((Set<?>) ((Hooked) group).third).contains(user));
    assertThat(
            Stream.iterate(copies.get().get(1), Objects::nonNull, link -> (Plain) link.first)
                .count())
        .isEqualTo(20_000);
  }

  static final class Slot {
    static final Object VACANT = new Object();
    static final Slot NONE = new Slot();
    static final Runnable NOTHING = () -> {};
    Object content = VACANT;
    Runnable action = NOTHING;
  }

  private static final Slot SAMPLE = new Slot();

  @Test
  void sentinelsAreThemselvesAndSamplesAreCopies() {
    assertThat(copy(Set.of(Slot.NONE))).singleElement().isSameAs(Slot.NONE);
    assertThat(copy(SAMPLE))
        .isNotSameAs(SAMPLE)
        .extracting("content", "action")
        .containsExactly(Slot.VACANT, Slot.NOTHING);
  }

  static final class Rate {
    static final Rate CURRENT = new Rate();
    double euros;
  }

  @Test
  void singletonThatNowHoldsOtherDataIsAMiss() {
    byte[] stored = codec.encode(Codecs.KEY, Rate.CURRENT);
    Rate.CURRENT.euros++;

    assertThatThrownBy(() -> codec.decode(Codecs.KEY, stored))
        .hasMessageContaining("held other data");
  }

  static final class Validated implements Serializable {
    private static final long serialVersionUID = 1;
    Plain owner;
    transient Object sibling;

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      in.registerValidation(() -> sibling = owner.second, 0);
    }
  }

  @Test
  void validationSeesTheWholeGraph() {
    var owner = new Plain(1);
    var first = new Validated();
    first.owner = owner;
    owner.first = first;
    owner.second = "later";

    assertThat(((Validated) copy(owner).first).sibling).isEqualTo("later");
  }

  static final class Article implements Serializable {
    private static final long serialVersionUID = 1;
    final String title;
    final transient String slug;
    final transient ReentrantLock lock = new ReentrantLock();

    Article() {
      this("untitled");
    }

    Article(String title) {
      this.title = title;
      this.slug = "/" + title;
    }
  }

  static final class Guarded {
    final transient Object lock = new Object();
    int number;

    Guarded() {
      throw new UnsupportedOperationException();
    }

    Guarded(int number) {
      this.number = number;
    }
  }

  @Test
  void constructorMakesHelpersButNoState() {
    Article article = copy(new Article("tea"));

    assertThat(article).extracting("title", "slug").containsExactly("tea", null);
    assertThat(article.lock).isNotNull();
    assertThat(copy(new Guarded(7)).number).isEqualTo(7);
  }

  @Test
  void lambdasCopiesAndAccessOrderSurvive() {
    int offset = 2;
    var recent = new LinkedHashMap<Integer, Integer>(4, 0.75f, true);
    List.of(1, 2, 3).forEach(i -> recent.put(i, i));
    var copied = copy(recent);
    copied.get(1);

    assertThat(copied.keySet()).containsExactly(2, 3, 1);
    assertThat(copy((IntUnaryOperator & Serializable) i -> i + offset).applyAsInt(1)).isEqualTo(3);
    assertThat(copy(Collections.nCopies(10_000, 0))).hasSize(10_000);
  }

  static final class WriteOnly implements Serializable {
    private static final long serialVersionUID = 1;
    int number;

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      if (number < 0) {
        throw new InvalidObjectException("negative");
      }
    }
  }

  static final class Sorted {
    NavigableSet<Integer> keys = new TreeMap<>(Map.of(1, 2)).navigableKeySet();
  }

  @Test
  void whatCouldNeverBeReadIsRefusedAtThePut() {
    var value = new WriteOnly();
    copy(value);
    value.number = -1;

    for (Object unreadable : List.of(value, new Sorted())) {
      assertThatThrownBy(() -> codec.encode(Codecs.KEY, unreadable))
          .hasMessageContainingAll("prices", "could not be read back");
    }
    assertThatThrownBy(
            () ->
                Codecs.with(Map.of("allowed-classes", "com.example.**"))
                    .encode(Codecs.KEY, new Plain(1)))
        .hasMessageContaining("pgjcache.allowed-classes");
  }

  static final class Slow {
    static volatile CountDownLatch gate = new CountDownLatch(0);

    @Override
    public boolean equals(Object other) {
      return other instanceof Slow;
    }

    @Override
    public int hashCode() {
      try {
        gate.await();
      } catch (InterruptedException e) {
        throw new IllegalStateException(e);
      }
      return 1;
    }
  }

  @Test
  void bytesThatWouldTakeForEverToHashAreAMiss() {
    var root = new HashSet<Object>();
    Set<Object> left = root;
    Set<Object> right = new HashSet<>();
    for (int i = 0; i < 100; i++) {
      Set<Object> one = new HashSet<>(Set.of("differs"));
      Set<Object> other = new HashSet<>();
      left.addAll(List.of(one, other));
      right.addAll(List.of(one, other));
      left = one;
      right = other;
    }
    byte[] nested = new KryoFormat(Codecs.settings(), Integer.MAX_VALUE).encodeKey(root);
    assertThatThrownBy(() -> codec.decode(Codecs.KEY, nested)).hasMessageContaining("too long");

    byte[] large =
        codec.encode(
            Codecs.KEY,
            List.of(
                IntStream.range(0, 40_000).boxed().toList(), new HashSet<>(Set.of(new Slow()))));
    Slow.gate = new CountDownLatch(1);
    try {
      assertThatThrownBy(() -> codec.decode(Codecs.KEY, large)).hasMessageContaining("too long");
    } finally {
      Slow.gate.countDown();
    }
  }

  /**
   * Builds containers around earlier objects, and then points fields anywhere, which closes cycles.
   */
  private static Object randomGraph(Random random) {
    var all =
        new ArrayList<Object>(List.of(new int[] {1}, new Date(5), EnumSet.of(DayOfWeek.MONDAY)));
    var plains = new ArrayList<Plain>();
    for (int i = 0; i < 4; i++) {
      plains.add(random.nextBoolean() ? new Plain(i) : new Hooked(i));
    }
    all.addAll(plains);
    for (int i = 0; i < 10; i++) {
      Object one = all.get(random.nextInt(all.size()));
      Object other = all.get(random.nextInt(all.size()));
      Plain key = plains.get(random.nextInt(plains.size()));
      all.add(
          switch (random.nextInt(16)) {
            case 0 -> new ArrayList<>(List.of(one, other));
            case 1 -> List.of(one, other);
            case 2 -> Set.of(key);
            case 3 -> Map.of(key, one);
            case 4 -> new HashMap<>(Map.of(key, one));
            case 5 -> new Object[] {one, other};
            case 6 -> new Pair(one, other);
            case 7 ->
                one instanceof List<?> list
                    ? Collections.unmodifiableList(list)
                    : Collections.singletonList(one);
            case 8 ->
                one instanceof Map<?, ?> map
                    ? Collections.synchronizedMap(map)
                    : Collections.singletonMap(key, one);
            case 9 ->
                one instanceof Object[] array ? Arrays.asList(array) : new Vector<>(List.of(one));
            case 10 -> new TreeMap<>(Map.of(1, one, 2, other));
            case 11 ->
                one instanceof TreeMap<?, ?> map
                    ? map.descendingMap()
                    : new Hashtable<>(Map.of(key, one));
            case 12 -> new AtomicReference<>(one);
            case 13 -> new CopyOnWriteArrayList<>(List.of(one, other));
            case 14 -> ImmutableList.of(one, other);
            default -> ImmutableMap.of(key, one);
          });
    }
    for (Plain plain : plains) {
      plain.first = random.nextInt(3) > 0 ? null : all.get(random.nextInt(all.size()));
      plain.second = plains.get(random.nextInt(plains.size()));
      if (plain instanceof Hooked hooked && random.nextBoolean()) {
        hooked.third = all.get(random.nextInt(all.size()));
      }
    }
    return new ArrayList<>(all);
  }

  private static String describeJavasCopy(Object graph) {
    var bytes = new ByteArrayOutputStream();
    try (var out = new ObjectOutputStream(bytes)) {
      out.writeObject(graph);
      out.flush();
      return describe(
          new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject());
    } catch (IOException | ClassNotFoundException | RuntimeException e) {
      return e.toString();
    }
  }

  private static String describe(Object graph) {
    return describe(graph, new IdentityHashMap<>());
  }

  /** Numbers each object where it is first met, so that equal texts mean equal identities. */
  private static String describe(Object object, Map<Object, Integer> met) {
    if (object == null || object instanceof Integer || object instanceof Enum<?>) {
      return String.valueOf(object);
    }
    Integer earlier = met.putIfAbsent(object, met.size());
    if (earlier != null) {
      return "#" + earlier;
    }
    Stream<?> parts;
    if (object instanceof Plain plain) {
      parts =
          Stream.of(
              plain.id,
              plain.first,
              plain.second,
              plain instanceof Hooked hooked ? hooked.third : null);
    } else if (object instanceof Pair pair) {
      parts = Stream.of(pair.left(), pair.right());
    } else if (object instanceof Map<?, ?> map) {
      parts = map.keySet().stream().flatMap(key -> Stream.of(key, map.get(key)));
    } else if (object instanceof Collection<?> elements) {
      parts =
          elements.stream()
              .filter(element -> !(elements instanceof Set<?>) || elements.contains(element));
    } else if (object instanceof Object[] array) {
      parts = Stream.of(array);
    } else {
      parts =
          object instanceof AtomicReference<?> reference
              ? Stream.of((Object) reference.get())
              : Stream.empty();
    }
    // List.of has two classes, by size.
    return object.getClass().getSimpleName().replaceFirst("^List(12|N)$", "List")
        + parts.map(part -> describe(part, met)).toList();
  }

  @SuppressWarnings("unchecked")
  private <T> T copy(T value) {
    return (T) Codecs.copy(codec, value);
  }
}
