package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.io.Serializable;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.Immutability;
import org.pgjcache.internal.codec.shape.Shape;

/** Serializers for the JDK's common collections, maps and optionals. */
@SuppressWarnings("JdkObsolete")
final class ContainerSerializers {
  private static final Map<Class<?>, Supplier<Collection<Object>>> COLLECTIONS =
      Map.of(
          ArrayList.class,
          ArrayList::new,
          LinkedList.class,
          LinkedList::new,
          ArrayDeque.class,
          ArrayDeque::new,
          HashSet.class,
          HashSet::new,
          LinkedHashSet.class,
          LinkedHashSet::new);

  private static final Map<Class<?>, Supplier<Map<Object, Object>>> MAPS =
      Map.of(
          HashMap.class,
          HashMap::new,
          LinkedHashMap.class,
          LinkedHashMap::new,
          ConcurrentHashMap.class,
          ConcurrentHashMap::new);

  private ContainerSerializers() {}

  static @Nullable Serializer<?> forClass(Class<?> type) {
    if (COLLECTIONS.containsKey(type)) {
      return collection(COLLECTIONS.get(type));
    }
    if (MAPS.containsKey(type)) {
      return map(MAPS.get(type));
    }
    if (Immutability.IMMUTABLE_LISTS.contains(type)) {
      return JdkSerializers.<List<Object>>of(
          (kryo, output, list) ->
              kryo.references().writeParts(list, () -> writeAll(kryo, output, list.toArray())),
          (kryo, input) -> Arrays.stream(readAll(kryo, input)).toList());
    }

    if (type == Optional.class) {
      return JdkSerializers.<Optional<Object>>of(
          (kryo, output, optional) ->
              kryo.references()
                  .writeParts(
                      optional, () -> kryo.writeClassAndObject(output, optional.orElse(null))),
          (kryo, input) -> Optional.ofNullable(kryo.readClassAndObject(input)));
    }
    return Shape.isJdk(type) && !Serializable.class.isAssignableFrom(type)
        ? readBack(view(type))
        : null;
  }

  /** What stands in for a view may not fit the field that held it. */
  @SuppressWarnings("NullAway") // these serializers ignore the class
  private static <T> @Nullable Serializer<T> readBack(@Nullable Serializer<T> view) {
    return view == null
        ? null
        : JdkSerializers.of(
            (kryo, output, value) -> {
              kryo.noteUnusual();
              view.write(kryo, output, value);
            },
            (kryo, input) -> view.read(kryo, input, null));
  }

  /** A sublist, key set or entry comes back as an equal one that stands alone. */
  private static @Nullable Serializer<?> view(Class<?> type) {
    if (Collection.class.isAssignableFrom(type)) {
      return collection(Set.class.isAssignableFrom(type) ? LinkedHashSet::new : ArrayList::new);
    }
    if (!Map.Entry.class.isAssignableFrom(type)) {
      return null;
    }
    return JdkSerializers.<Map.Entry<Object, Object>>of(
        (kryo, output, entry) ->
            kryo.references()
                .writeParts(
                    entry,
                    () -> writeAll(kryo, output, new Object[] {entry.getKey(), entry.getValue()})),
        (kryo, input) -> {
          Object[] pair = readAll(kryo, input);
          return new AbstractMap.SimpleImmutableEntry<>(pair[0], pair[1]);
        });
  }

  private static Serializer<Collection<Object>> collection(Supplier<Collection<Object>> empty) {
    return JdkSerializers.of(
        (kryo, output, collection) -> writeAll(kryo, output, collection.toArray()),
        (kryo, input) -> {
          Collection<Object> collection = empty.get();
          kryo.reference(collection);
          List<Object> elements = Arrays.asList(readAll(kryo, input));
          Runnable fill =
              () -> {
                collection.clear();
                for (Object element : elements) {
                  if (collection instanceof Set) {
                    kryo.effort().beforeHashing(element);
                  }
                  collection.add(element);
                }
              };
          if (collection instanceof Set) {
            fillHashed(kryo, fill);
          } else {
            fill.run();
          }
          return collection;
        });
  }

  private static Serializer<Map<Object, Object>> map(Supplier<Map<Object, Object>> empty) {
    return JdkSerializers.of(
        (kryo, output, map) -> {
          var pairs = new ArrayList<Object>();
          map.forEach((key, value) -> Collections.addAll(pairs, key, value));
          writeAll(kryo, output, pairs.toArray());
        },
        (kryo, input) -> {
          Map<Object, Object> map = empty.get();
          kryo.reference(map);
          Object[] pairs = readAll(kryo, input);
          fillHashed(
              kryo,
              () -> {
                map.clear();
                for (int i = 0; i < pairs.length; i += 2) {
                  kryo.effort().beforeHashing(pairs[i]);
                  map.put(pairs[i], pairs[i + 1]);
                }
              });
          return map;
        });
  }

  private static void fillHashed(GraphKryo kryo, Runnable fill) {
    kryo.rehashIfCyclic(fill);
    try {
      fill.run();
    } catch (NullPointerException hashedAFieldNotYetRead) {
      if (!kryo.references().sawCycle()) {
        throw hashedAFieldNotYetRead;
      }
    }
  }

  private static void writeAll(Kryo kryo, Output output, Object[] elements) {
    output.writeVarInt(elements.length, true);
    for (Object element : elements) {
      kryo.writeClassAndObject(output, element);
    }
  }

  private static Object[] readAll(GraphKryo kryo, Input input) {
    var elements = new Object[kryo.readLength(input)];
    for (int i = 0; i < elements.length; i++) {
      elements[i] = kryo.readClassAndObject(input);
    }
    return elements;
  }
}
