package org.pgjcache.internal.codec.key;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.HibernateProxies;
import org.pgjcache.internal.codec.shape.Immutability;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * The fields of an object that matter to a key's {@code equals}.
 *
 * <p>Names cannot tell a cached hash or a comment from an identifying field, so we ask the key,
 * about copies in which one field differs. That is a guess, since an {@code equals} may do
 * anything. Whoever relies on it must compare the keys themselves before using a value.
 *
 * @param isGuess false only for a record whose equals the compiler wrote
 */
record EqualityState(Class<?> type, List<Part> fields, boolean isGuess) {
  private static final String ADVICE =
      "; use a string, a number, a record or a class whose equals compares its fields";

  /** Each pair of fields of one type costs a trial. */
  private static final int MOST_SORTED = 8;

  private static final int MOST_DEFAULTS = 64;

  private static final ClassValue<Set<List<Object>>> DEFAULTS =
      new ClassValue<>() {
        @Override
        protected Set<List<Object>> computeValue(Class<?> type) {
          return ConcurrentHashMap.newKeySet();
        }
      };

  /** A field, with the probe that asks about it if there is an equals to ask. */
  record Part(String name, @Nullable Object value, @Nullable Probe probe) {}

  /**
   * Examines an object.
   *
   * @param outer asks the key that holds the object, which may look at more or less of it than the
   *     object's own equals does
   * @param form gives the text by which interchangeable fields are put in order
   */
  static EqualityState of(
      Object object, @Nullable Probe outer, Function<@Nullable Object, String> form) {
    Shape own = Shape.of(object.getClass());
    boolean buildable =
        own.isOpen() || (own.isReachable() && Containers.extendsConcreteJdkContainer(own.type()));
    // Spring's key leaves each argument to its own equals.
    boolean askOuter =
        outer != null
            && !SimpleKeys.comparesAsOne(outer.whole())
            && buildable
            && outer.accepts(tryCopy(object, own, own.read(object)));
    if (own.equalsOwner() == Object.class && !askOuter) {
      throw new IllegalArgumentException(own.type().getName() + " does not define equals" + ADVICE);
    }
    if (!buildable) {
      throw new IllegalArgumentException(
          "the fields of "
              + own.type().getName()
              + " are not accessible"
              + own.missingOpens().map(advice -> "; " + advice).orElse(ADVICE));
    }
    Probe probe = askOuter ? outer : own.hasGeneratedEquals() ? null : Probe.of(object);
    Shape shape = probe == null ? own : parentIfEqual(object, own, probe);
    // Comparing may fill a lazily cached field, so once before the fields are read.
    if (probe != null) {
      probe.prime(tryCopy(object, shape, shape.read(object)));
    }

    @Nullable Object[] values = shape.read(object);
    if (probe != null && values.length <= MOST_SORTED) {
      sortInterchangeable(shape, values, probe.into(same -> copy(object, shape, values)), form);
    }
    var parts = new ArrayList<Part>();
    for (int i = 0; i < values.length; i++) {
      Field field = shape.fields().get(i);
      Object value = values[i];
      Object blank = Shape.blank(field.getType());
      if (value == null || isNeverWritten(field, value)) {
        continue;
      }
      int place = i;
      Function<@Nullable Object, Object> around =
          other -> copy(object, shape, with(values, place, other));
      Probe inField = probe == null ? null : probe.into(around);
      if (inField != null && ignores(inField, around, field, value, blank)) {
        values[i] = blank;
      } else if (inField != null
          && value instanceof String
          && shape.type().isRecord()
          && ignores(inField, around, field, value, "")) {
        // The record's constructor refuses null.
        values[i] = "";
        parts.add(new Part(field.getName(), "", null));
      } else {
        parts.add(new Part(nameOf(shape, i), value, inField));
      }
    }
    return new EqualityState(shape.type(), parts, !own.hasGeneratedEquals());
  }

  /** Returns whether a field is left out of the text whatever equals makes of it. */
  static boolean isNeverWritten(Field field, @Nullable Object value) {
    return value == null
        || (field.getType().isPrimitive() && value.equals(Shape.blank(field.getType())))
        || isHibernateHash(field);
  }

  /**
   * Puts in order the fields whose values may change places, like the two ends of an edge.
   *
   * @param current asks about the values as they are at that moment
   */
  private static void sortInterchangeable(
      Shape shape,
      @Nullable Object[] values,
      Probe current,
      Function<@Nullable Object, String> form) {
    List<@Nullable Object> places = Arrays.asList(values);
    for (int i = 0; i < values.length; i++) {
      for (int j = i + 1; j < values.length; j++) {
        Class<?> type = shape.fields().get(i).getType();
        if (type != shape.fields().get(j).getType() || areKnownEqual(values[i], values[j])) {
          continue;
        }
        Collections.swap(places, i, j);
        if (!current.accepts(null) || !isInOrder(values, i, j, current, form)) {
          Collections.swap(places, i, j);
        }
      }
    }
  }

  /** Does not load what the key's equals may never look at. */
  private static boolean areKnownEqual(@Nullable Object one, @Nullable Object other) {
    return !HibernateProxies.isUnloaded(one)
        && !HibernateProxies.isUnloaded(other)
        && Objects.equals(one, other);
  }

  /** Fields that equals ignores may change places too, and may hold what has no form. */
  private static boolean isInOrder(
      @Nullable Object[] values,
      int first,
      int second,
      Probe current,
      Function<@Nullable Object, String> form) {
    Object kept = values[first];
    values[first] = values[second];
    boolean ignored = current.accepts(null);
    values[first] = kept;
    return !ignored && form.apply(values[first]).compareTo(form.apply(values[second])) < 0;
  }

  /** A subclass that inherits equals may be equal to its parent. */
  private static Shape parentIfEqual(Object object, Shape own, Probe probe) {
    Shape parent = Shape.of(own.equalsOwner());
    return parent.type() != own.type()
            && parent.isOpen()
            && !Modifier.isAbstract(parent.type().getModifiers())
            && probe.accepts(tryCopy(object, parent, parent.read(object)))
        ? parent
        : own;
  }

  /**
   * That a blank field leaves the key equal is not enough to leave the field out: the blank may
   * match any id, or stand for the thread's tenant.
   */
  private static boolean ignores(
      Probe probe,
      Function<@Nullable Object, Object> around,
      Field field,
      Object value,
      @Nullable Object blank) {
    if (!probe.accepts(blank)) {
      return false;
    }
    Object other = Variants.unlike(value);
    if (other == null
        || probe.ask(other) != Probe.Answer.UNEQUAL
        || refillsItself(around.apply(blank), field, value)) {
      return true;
    }
    // What remains is a blank that is another spelling of just this value, such as null for "".
    return !probe.joins(blank, other) && (isEmpty(value) || isDefault(probe, field, value, blank));
  }

  /** Returns whether the field is a cache that comparing or hashing fills from the other fields. */
  private static boolean refillsItself(Object blanked, Field field, Object value) {
    try {
      var unused =
          List.of(
              blanked.hashCode(),
              Probe.areEqual(
                  blanked,
                  tryCopy(
                      blanked,
                      Shape.of(blanked.getClass()),
                      Shape.of(blanked.getClass()).read(blanked))));
      return !Modifier.isFinal(field.getModifiers()) && value.equals(field.get(blanked));
    } catch (RuntimeException | IllegalAccessException | AssertionError e) {
      return false;
    }
  }

  private static boolean isEmpty(Object value) {
    return "".equals(value)
        || Boolean.FALSE.equals(value)
        || Optional.empty().equals(value)
        || (value instanceof Number number && number.doubleValue() == 0)
        || (value instanceof Collection<?> elements && elements.isEmpty())
        || (value instanceof Map<?, ?> map && map.isEmpty())
        || (value.getClass().isArray() && Array.getLength(value) == 0);
  }

  /**
   * Returns whether a blank field stands for this value wherever the key is used. Few values do.
   */
  private static boolean isDefault(Probe probe, Field field, Object value, @Nullable Object blank) {
    Set<List<Object>> known = DEFAULTS.get(field.getDeclaringClass());
    List<Object> which = List.of(field, value);
    boolean scalar = Immutability.isScalar(value.getClass());
    if (scalar && known.contains(which)) {
      return true;
    }
    boolean isDefault = acceptsOnAnyThread(probe, blank);
    if (isDefault && scalar && known.size() < MOST_DEFAULTS) {
      known.add(which);
    }
    return isDefault;
  }

  /** Asks on a thread that has none of this one's thread-local state. */
  private static boolean acceptsOnAnyThread(Probe probe, @Nullable Object blank) {
    var answer = new CompletableFuture<Boolean>();
    var thread =
        new Thread(
            null, () -> answer.complete(probe.accepts(blank)), "pgjcache-key-probe", 0, false);
    thread.setDaemon(true);
    thread.start();
    return answer.completeOnTimeout(true, 1, SECONDS).join();
  }

  private static @Nullable Object[] with(
      @Nullable Object[] values, int place, @Nullable Object other) {
    @Nullable Object[] changed = values.clone();
    changed[place] = other;
    return changed;
  }

  private static Object copy(Object object, Shape shape, @Nullable Object[] values) {
    return shape.isOpen() ? shape.build(values) : shape.fill(Containers.cloneOf(object), values);
  }

  /** Returns something that is equal to nothing if no copy can be built. */
  private static Object tryCopy(Object object, Shape shape, @Nullable Object[] values) {
    try {
      return copy(object, shape, values);
    } catch (RuntimeException refused) {
      return new Object();
    }
  }

  private static String nameOf(Shape shape, int place) {
    Field field = shape.fields().get(place);
    boolean shadowed =
        shape.fields().subList(place + 1, shape.fields().size()).stream()
            .anyMatch(later -> later.getName().equals(field.getName()));
    return shadowed ? field.getDeclaringClass().getName() + "." + field.getName() : field.getName();
  }

  /**
   * Hibernate's keys compare a stored hash too. It derives from their other fields, and differs
   * between JVMs for enums.
   */
  private static boolean isHibernateHash(Field field) {
    return field.getName().equals("hashCode")
        && field.getDeclaringClass().getName().startsWith("org.hibernate.");
  }
}
