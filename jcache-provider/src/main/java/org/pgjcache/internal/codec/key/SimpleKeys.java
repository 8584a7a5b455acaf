package org.pgjcache.internal.codec.key;

import java.lang.reflect.Field;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * Spring's key for a method's arguments. Two are equal exactly if their arguments are, so, as with
 * a record, there is nothing to find out about its own {@code equals}.
 */
final class SimpleKeys {
  static final String NAME = "org.springframework.cache.interceptor.SimpleKey";
  static final String FIELD = "params";

  /** A Spring whose key holds more than its arguments is examined like any other class. */
  private static final ClassValue<Optional<Field>> ARGUMENTS =
      new ClassValue<>() {
        @Override
        protected Optional<Field> computeValue(Class<?> type) {
          Shape shape = Shape.of(type);
          List<Field> stored = shape.fields().stream().filter(Shape::isStored).toList();
          return stored.stream()
              .filter(field -> shape.isOpen() && stored.size() == 1)
              .filter(field -> field.getName().equals(FIELD) && field.getType() == Object[].class)
              .findFirst();
        }
      };

  private SimpleKeys() {}

  /** Returns whether the object is of that class, or of one that inherits its equals. */
  static boolean comparesAsOne(Object object) {
    return field(Shape.of(object.getClass()).equalsOwner()) != null;
  }

  /** Returns the arguments, or null if the object is not of exactly that class. */
  static @Nullable Object @Nullable [] arguments(Object object) {
    Field field = field(object.getClass());
    try {
      return field == null ? null : (Object[]) field.get(object);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  private static @Nullable Field field(Class<?> type) {
    return type.getName().equals(NAME) ? ARGUMENTS.get(type).orElse(null) : null;
  }
}
