package org.pgjcache.spring.internal.cache;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * The type of value that a reader expects, down to the elements of its containers. A value that
 * another release stored under the same key may be of another.
 */
final class ValueType {
  /** Types may refer to themselves. */
  private static final int DEEPEST = 6;

  private ValueType() {}

  /** Returns the type with no variable or wildcard left, for a codec that reads by type. */
  static Type resolved(ResolvableType type) {
    return resolve(type, DEEPEST).getType();
  }

  /** Returns a test of whether a value that is not null can be used as this type. */
  static Predicate<Object> test(ResolvableType type) {
    return test(type, List.of());
  }

  private static ResolvableType resolve(ResolvableType type, int depth) {
    Class<?> raw = ClassUtils.resolvePrimitiveIfNecessary(type.toClass());
    ResolvableType[] generics = type.getGenerics();
    return depth == 0 || generics.length == 0 || generics.length != raw.getTypeParameters().length
        ? ResolvableType.forClass(raw)
        : ResolvableType.forClassWithGenerics(
            raw,
            Stream.of(generics)
                .map(generic -> resolve(generic, depth - 1))
                .toArray(ResolvableType[]::new));
  }

  private static Predicate<Object> test(ResolvableType type, List<Class<?>> outer) {
    Class<?> raw = ClassUtils.resolvePrimitiveIfNecessary(type.toClass());
    Predicate<Object> test = raw::isInstance;
    // Objects that refer back to their owner would be visited again for each reference.
    if (outer.size() == DEEPEST || (outer.contains(raw) && !raw.getName().startsWith("java."))) {
      return test;
    }
    List<Class<?>> path = Stream.concat(outer.stream(), Stream.of(raw)).toList();
    if (Object[].class.isAssignableFrom(raw)) {
      return test.and(
          parts(type.getComponentType(), path, array -> Arrays.asList((Object[]) array)));
    }
    if (Map.class.isAssignableFrom(raw)) {
      return test.and(parts(type.asMap().getGeneric(0), path, map -> ((Map<?, ?>) map).keySet()))
          .and(parts(type.asMap().getGeneric(1), path, map -> ((Map<?, ?>) map).values()));
    }
    if (Iterable.class.isAssignableFrom(raw)
        && (type.hasGenerics() || Collection.class.isAssignableFrom(raw))) {
      return test.and(parts(type.as(Iterable.class).getGeneric(), path, all -> (Iterable<?>) all));
    }
    if (raw == Optional.class) {
      return test.and(parts(type.getGeneric(), path, one -> ((Optional<?>) one).stream().toList()));
    }
    return type.hasGenerics() ? withGenericFields(test, type, path) : test;
  }

  /** The codec checks the fields that a class declares, but cannot know its type arguments. */
  private static Predicate<Object> withGenericFields(
      Predicate<Object> test, ResolvableType type, List<Class<?>> path) {
    Predicate<Object> whole = test;
    for (Class<?> owner = type.toClass(); owner != null; owner = owner.getSuperclass()) {
      for (Field field : owner.getDeclaredFields()) {
        if (!(field.getGenericType() instanceof Class)
            && !Modifier.isStatic(field.getModifiers())
            && field.trySetAccessible()) {
          whole =
              whole.and(
                  parts(
                      ResolvableType.forField(field, type),
                      path,
                      value -> Collections.singleton(ReflectionUtils.getField(field, value))));
        }
      }
    }
    return whole;
  }

  private static Predicate<Object> parts(
      ResolvableType type, List<Class<?>> path, Function<Object, Iterable<?>> partsOf) {
    if (type.toClass() == Object.class) {
      return any -> true;
    }
    Predicate<Object> fits = test(type, path);
    return value -> {
      try {
        for (Object part : partsOf.apply(value)) {
          if (part != null && !fits.test(part)) {
            return false;
          }
        }
        return true;
      } catch (RuntimeException notLoaded) {
        // A lazy collection that was never read has nothing to get wrong.
        return true;
      }
    };
  }
}
