package org.pgjcache.internal.codec.key;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.net.URI;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.shape.Constants;
import org.pgjcache.internal.codec.shape.HibernateProxies;
import org.pgjcache.internal.codec.shape.Shape;
import org.pgjcache.internal.config.Setting;

/**
 * Writes one key as text that is the same, on every JVM, for the keys that are equal to it. Unless
 * the form {@link #isGuess}, it is the same for no others.
 */
final class CanonicalForm {
  /** A trial copies the collection, so the elements of larger ones answer for themselves. */
  private static final int LARGEST_PROBED = 64;

  private final int maxDepth;
  private final int maxLength;
  private int depth;
  private boolean guess;

  /** The application's own objects whose form is a guess. */
  private final List<Map.Entry<String, Object>> guessed = new ArrayList<>(0);

  CanonicalForm(int maxDepth, int maxLength) {
    this.maxDepth = maxDepth;
    this.maxLength = maxLength;
  }

  /** Returns the form, or throws IllegalArgumentException saying what to do. */
  String of(Object key) {
    try {
      return of(key, null);
    } catch (StackOverflowError e) {
      throw tooDeep();
    }
  }

  /** Returns whether the form rests on what some class's own {@code equals} was seen to do. */
  boolean isGuess() {
    return guess;
  }

  /** Returns the parts of the key that the guess is about. */
  List<Object> guessedParts() {
    // A set gives its elements in any order.
    return guessed.stream().sorted(Map.Entry.comparingByKey()).map(Map.Entry::getValue).toList();
  }

  static String quote(String text) {
    return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }

  private String of(@Nullable Object value, @Nullable Probe probe) {
    if (++depth > maxDepth) {
      throw tooDeep();
    }
    String form = value == null ? "null" : present(value, probe);
    if (form.length() > maxLength) {
      throw tooLarge();
    }
    depth--;
    return form;
  }

  /** A proxy counts as its entity. Only one that the key's equals looks at gets here. */
  @SuppressWarnings("ReferenceEquality")
  private String present(Object value, @Nullable Probe probe) {
    Object entity = HibernateProxies.entityOf(value);
    if (probe == null) {
      return unchecked(entity, null);
    }
    return entity == value
        ? unchecked(Variants.usual(value, probe), probe)
        : unchecked(entity, probe.startingFrom(entity));
  }

  /** Returns the form of a part, with no effect on this one. */
  private String alone(@Nullable Object part) {
    return new CanonicalForm(maxDepth - depth, maxLength).of(part, null);
  }

  private String unchecked(Object value, @Nullable Probe probe) {
    if (value instanceof String string) {
      return quote(string);
    }
    if (value instanceof URI uri
        && probe != null
        && probe.ask(ScalarForms.normalize(uri)) == Probe.Answer.UNEQUAL
        && probe.accepts(URI.create(uri.toString()))) {
      return "URI(" + quote(uri.toString()) + ")";
    }
    String scalar = ScalarForms.of(value);
    if (scalar != null) {
      return scalar;
    }
    if (value instanceof List<?>
        || value instanceof Set<?>
        || value instanceof Map<?, ?>
        || value instanceof Map.Entry<?, ?>) {
      return container(value, probe);
    }
    if (value instanceof Optional<?> optional) {
      return "Optional("
          + of(optional.orElse(null), probe == null ? null : probe.into(Optional::ofNullable))
          + ")";
    }
    if (value.getClass().isArray()) {
      return array(value, probe);
    }
    if (value instanceof Collection<?> elements && Containers.isMultiset(elements)) {
      noteGuess("", value);
      return "Bag["
          + join(forms(elements, null, list -> list, this::of).stream().sorted().toList())
          + "]";
    }
    Field constant = Constants.of(value.getClass()).holding(value);
    return constant != null
        ? constant.getDeclaringClass().getName() + "#" + constant.getName()
        : fields(value, EqualityState.of(value, probe, this::alone));
  }

  private String fields(Object value, EqualityState state) {
    int before = guessed.size();
    String form =
        state.type().getName()
            + "{"
            + join(
                state.fields().stream()
                    .map(field -> field.name() + "=" + of(field.value(), field.probe()))
                    .map(bounded())
                    .toList())
            + "}";
    // Its own equals speaks for all that it holds.
    if (state.isGuess() && noteGuess(form, value)) {
      guessed.subList(before, guessed.size() - 1).clear();
    }
    return form;
  }

  /**
   * Returns whether the object is the application's. Hibernate's keys compare by their contents.
   */
  private boolean noteGuess(String form, Object value) {
    guess = true;
    return !value.getClass().getName().startsWith("org.hibernate.")
        && guessed.add(Map.entry(form, value));
  }

  /** One with an equals of its own may compare more than its contents. */
  private String container(Object value, @Nullable Probe probe) {
    if (Containers.hasPlainEquals(value.getClass())) {
      return contents(value, probe);
    }
    noteGuess("", value);
    boolean plain = Containers.isEqualToPlainCopy(value);
    Shape shape = Shape.of(value.getClass());
    if (!shape.isReachable()
        || !(Containers.extendsConcreteJdkContainer(shape.type()) || (!plain && shape.isOpen()))) {
      return (plain || Shape.isJdk(shape.type()) ? "" : shape.type().getName())
          + contents(value, probe);
    }
    EqualityState state = EqualityState.of(value, null, this::alone);
    return (plain && state.fields().isEmpty() ? "" : fields(value, state)) + contents(value, null);
  }

  private String contents(Object value, @Nullable Probe probe) {
    if (value instanceof List<?> list) {
      return "[" + sequence(list, probe, elements -> elements) + "]";
    }
    if (value instanceof Set<?> set) {
      return "Set["
          + unordered(
              set,
              value instanceof LinkedHashSet<?> ? Order.KEPT : Order.ARBITRARY,
              probe,
              LinkedHashSet::new,
              this::of)
          + "]";
    }
    if (probe != null && value instanceof Map<?, ?> map && Containers.ignoresCase(map)) {
      List<?> lowered =
          map.entrySet().stream()
              .map(
                  entry ->
                      new AbstractMap.SimpleImmutableEntry<>(
                          entry.getKey().toString().toLowerCase(Locale.ROOT), entry.getValue()))
              .toList();
      return "Map["
          + unordered(
              lowered,
              Order.ARBITRARY,
              probe,
              entries ->
                  fill(
                      new TreeMap<>(
                          Comparator.comparing(Object::toString, String.CASE_INSENSITIVE_ORDER)),
                      entries),
              this::pair)
          + "]";
    }
    if (value instanceof Map<?, ?> map) {
      return "Map["
          + unordered(
              map.entrySet(),
              value instanceof LinkedHashMap<?, ?> ? Order.KEPT : Order.ARBITRARY,
              probe,
              entries -> fill(new LinkedHashMap<>(), entries),
              this::pair)
          + "]";
    }
    return "Entry(" + pair(value, probe) + ")";
  }

  /** Arrays count by their content, which is how the keys that hold them compare them. */
  private String array(Object array, @Nullable Probe probe) {
    if (array instanceof byte[] bytes) {
      if (bytes.length > maxLength) {
        throw tooLarge();
      }
      return "bytes(" + Base64.getEncoder().encodeToString(bytes) + ")";
    }
    if (Array.getLength(array) > maxLength) {
      throw tooLarge();
    }
    Class<?> component = array.getClass().getComponentType();
    List<?> elements =
        array instanceof Object[] objects
            ? Arrays.asList(objects)
            : IntStream.range(0, Array.getLength(array))
                .mapToObj(i -> Array.get(array, i))
                .toList();
    return (array instanceof Object[] ? "Array" : component.getName())
        + "["
        + sequence(
            elements,
            probe,
            others -> {
              Object copy = Array.newInstance(component, others.size());
              for (int i = 0; i < others.size(); i++) {
                Array.set(copy, i, others.get(i));
              }
              return copy;
            })
        + "]";
  }

  /** Keeps the order and the repeats, unless the key is seen not to care about them. */
  private String sequence(
      List<?> elements, @Nullable Probe probe, Function<List<Object>, Object> build) {
    List<String> forms = forms(elements, probe, build, this::of);
    if (probe != null && forms.size() > 1) {
      List<Object> given = new ArrayList<>(elements);
      List<Integer> sorted = order(forms);
      var seen = new HashSet<String>();
      for (List<Integer> places :
          List.of(sorted.stream().filter(i -> seen.add(forms.get(i))).toList(), sorted)) {
        List<String> arranged = pick(forms, places);
        if (!arranged.equals(forms)
            && probe.into(same -> build.apply(pick(given, places))).accepts(null)) {
          return join(arranged);
        }
      }
    }
    return join(forms);
  }

  /** Sorts, unless the collection keeps an order and the key is seen to care about it. */
  private String unordered(
      Collection<?> elements,
      Order order,
      @Nullable Probe probe,
      Function<List<Object>, Object> build,
      Writer writer) {
    List<String> forms = forms(elements, probe, build, writer);
    List<Integer> places = order(forms);
    List<String> sorted = pick(forms, places);
    if (order == Order.KEPT && probe != null && !sorted.equals(forms)) {
      List<Object> given = new ArrayList<>(elements);
      if (probe.ask(build.apply(pick(given, places))) == Probe.Answer.UNEQUAL
          && probe.accepts(build.apply(given))) {
        return join(forms);
      }
    }
    return join(sorted);
  }

  private enum Order {
    KEPT,
    ARBITRARY
  }

  private interface Writer {
    String write(@Nullable Object element, @Nullable Probe probe);
  }

  private List<String> forms(
      Collection<?> elements,
      @Nullable Probe probe,
      Function<List<Object>, Object> build,
      Writer writer) {
    var forms = new ArrayList<String>();
    UnaryOperator<String> bounded = bounded();
    for (Object element : elements) {
      int place = forms.size();
      Probe inElement =
          probe == null || elements.size() > LARGEST_PROBED
              ? null
              : probe.into(
                  other -> {
                    List<Object> changed = new ArrayList<>(elements);
                    changed.set(place, other);
                    return build.apply(changed);
                  });
      forms.add(bounded.apply(writer.write(element, inElement)));
    }
    return forms;
  }

  private String pair(@Nullable Object element, @Nullable Probe probe) {
    var entry = (Map.Entry<?, ?>) requireNonNull(element);
    return of(
            entry.getKey(),
            probe == null
                ? null
                : probe.into(key -> new AbstractMap.SimpleImmutableEntry<>(key, entry.getValue())))
        + "="
        + of(
            entry.getValue(),
            probe == null
                ? null
                : probe.into(
                    value -> new AbstractMap.SimpleImmutableEntry<>(entry.getKey(), value)));
  }

  private static Object fill(Map<Object, Object> map, List<Object> entries) {
    entries.forEach(
        entry -> map.put(((Map.Entry<?, ?>) entry).getKey(), ((Map.Entry<?, ?>) entry).getValue()));
    return map;
  }

  private static List<Integer> order(List<String> forms) {
    return IntStream.range(0, forms.size())
        .boxed()
        .sorted(Comparator.comparing(forms::get))
        .toList();
  }

  private static <T> List<T> pick(List<T> all, List<Integer> places) {
    return places.stream().map(all::get).toList();
  }

  private static String join(List<String> forms) {
    return String.join(",", forms);
  }

  /** Gives up on a huge collection before all of it is written out. */
  private UnaryOperator<String> bounded() {
    var total = new AtomicLong();
    return form -> {
      if (total.addAndGet(form.length()) > maxLength) {
        throw tooLarge();
      }
      return form;
    };
  }

  private IllegalArgumentException tooDeep() {
    return new IllegalArgumentException(
        "it refers to itself, or nests deeper than "
            + Setting.MAX_DEPTH
            + " ("
            + maxDepth
            + ") or the stack allows");
  }

  private IllegalArgumentException tooLarge() {
    return new IllegalArgumentException(
        "it is over " + Setting.MAX_KEY_SIZE + " (" + Messages.size(maxLength) + ")");
  }
}
