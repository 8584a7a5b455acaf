package org.pgjcache.internal.codec.shape;

import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Hashes;

/**
 * The singletons and sentinels that a class holds in static final fields: objects that are equal to
 * nothing but themselves, so that a copy would not do.
 */
public final class Constants {
  private static final ClassValue<Constants> CONSTANTS =
      new ClassValue<>() {
        @Override
        protected Constants computeValue(Class<?> type) {
          return new Constants(type);
        }
      };

  private static final int DIGESTED_LEVELS = 4;

  private final IdentityHashMap<Object, Field> held = new IdentityHashMap<>();
  private final @Nullable Object only;

  private Constants(Class<?> type) {
    for (Class<?> level = type;
        level != null && !Shape.isJdk(level);
        level = level.getSuperclass()) {
      collect(level, field -> true);
    }
    // An outer class may merely hold a sample of its nested class, which must be copied like any
    // other.
    List<Field> state = Shape.of(type).fields();
    if (!Shape.isJdk(type)
        && state.stream()
            .allMatch(
                field ->
                    Modifier.isFinal(field.getModifiers())
                        && Immutability.isValue(field.getType()))) {
      for (Class<?> outer = type.getEnclosingClass();
          outer != null;
          outer = outer.getEnclosingClass()) {
        collect(outer, field -> field.getType().isAssignableFrom(type));
      }
    }
    only = state.isEmpty() && Shape.of(type).isOpen() ? findOnly(type) : null;
  }

  public static Constants of(Class<?> type) {
    return CONSTANTS.get(type);
  }

  /** Adds the constants of this class, its parents and, if it is immutable, its outer classes. */
  public void addTo(IdentityHashMap<Object, Field> known) {
    if (!held.isEmpty()) {
      held.forEach(known::putIfAbsent);
    }
  }

  /** Returns the field that holds this very object, if it is one of those constants. */
  public @Nullable Field holding(Object object) {
    return held.get(object);
  }

  /** Returns the instance that stands for all, if the class has no state and holds a single one. */
  public @Nullable Object only() {
    return only;
  }

  /** Returns the constant in a field that stored bytes name, or throws if it holds none. */
  public static Object named(Class<?> holder, String name) throws NoSuchFieldException {
    Object value = Shape.isJdk(holder) ? null : valueOf(holder.getDeclaredField(name));
    if (value == null || !hasIdentity(value.getClass())) {
      throw new NoSuchFieldException(name);
    }
    return value;
  }

  /** Returns a digest of a constant's state, which tells if another JVM's holds other data. */
  public static int digest(Object constant) {
    return (int) digest(constant, DIGESTED_LEVELS);
  }

  private static long digest(@Nullable Object value, int levels) {
    if (value == null || levels == 0) {
      return 0;
    }
    if (Immutability.isValue(value.getClass())) {
      // Their text depends on the JDK or the time zone, and other hash codes on the JVM.
      return value instanceof Number || value instanceof Date
          ? value.hashCode()
          : (value instanceof Enum<?> constant ? constant.name() : value.toString()).hashCode();
    }
    Stream<?> parts = Stream.empty();
    Shape shape = Shape.of(value.getClass());
    if (value instanceof Map<?, ?> map && Shape.isJdk(shape.type())) {
      parts = Stream.concat(map.keySet().stream(), map.values().stream());
    } else if (value instanceof Collection<?> elements && Shape.isJdk(shape.type())) {
      parts = elements.stream();
    } else if (value instanceof Object[] array) {
      parts = Stream.of(array);
    } else if (shape.isOpen() && !shape.type().isArray()) {
      @Nullable Object[] fields = shape.read(value);
      parts =
          IntStream.range(0, fields.length)
              .filter(i -> Shape.isStored(shape.fields().get(i)))
              .mapToObj(i -> fields[i]);
    }
    return parts.mapToLong(part -> Hashes.scramble(digest(part, levels - 1) + 1)).sum();
  }

  private void collect(Class<?> holder, Predicate<Field> wanted) {
    try {
      for (Field field : holder.getDeclaredFields()) {
        Object value =
            wanted.test(field) && !Immutability.isValue(field.getType()) ? valueOf(field) : null;
        if (value != null && hasIdentity(value.getClass())) {
          held.putIfAbsent(value, field);
        }
      }
    } catch (LinkageError needsAnOptionalLibrary) {
      // Then its constants are not in use here.
    }
  }

  private static @Nullable Object findOnly(Class<?> type) {
    List<Object> own =
        Stream.of(type.getDeclaredFields())
            .flatMap(field -> Stream.ofNullable(valueOf(field)))
            .filter(value -> value.getClass() == type)
            .toList();
    boolean interchangeable =
        Shape.of(type).equalsOwner() != Object.class
            || Stream.of(type.getDeclaredConstructors())
                .allMatch(made -> Modifier.isPrivate(made.getModifiers()) || made.isSynthetic());
    return own.size() == 1 && interchangeable ? own.get(0) : null;
  }

  private static @Nullable Object valueOf(Field field) {
    try {
      return Modifier.isStatic(field.getModifiers())
              && Modifier.isFinal(field.getModifiers())
              && !field.isSynthetic()
              && field.trySetAccessible()
          ? field.get(null)
          : null;
    } catch (IllegalAccessException e) {
      return null;
    }
  }

  /**
   * Enums, classes and whatever resolves itself have their own way back. A serializable object that
   * is the JDK's or can be changed is data, and is copied as Java serialization would.
   */
  private static boolean hasIdentity(Class<?> type) {
    if (Serializable.class.isAssignableFrom(type)
        && (Shape.isJdk(type)
            || Shape.of(type).fields().stream()
                .anyMatch(
                    field -> Shape.isStored(field) && !Modifier.isFinal(field.getModifiers())))) {
      return false;
    }
    return !type.isArray()
        && type != Class.class
        && Shape.of(type).equalsOwner() == Object.class
        && !SerialHooks.of(type).resolves()
        && (type.isHidden() || !SerialHooks.of(type).replaces());
  }
}
