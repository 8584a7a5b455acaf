package org.pgjcache.internal.codec.shape;

import static java.util.Objects.requireNonNull;

import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objenesis.instantiator.ObjectInstantiator;
import org.objenesis.strategy.StdInstantiatorStrategy;
import org.pgjcache.internal.base.Hashes;

/**
 * The instance fields of a class, in an order that is the same on every JVM, and the means to take
 * instances apart and build them.
 */
public final class Shape {
  private static final ClassValue<Shape> SHAPES =
      new ClassValue<>() {
        @Override
        protected Shape computeValue(Class<?> type) {
          return new Shape(type);
        }
      };

  private static final Map<Class<?>, Object> ZEROS =
      Map.of(
          boolean.class,
          false,
          byte.class,
          (byte) 0,
          short.class,
          (short) 0,
          char.class,
          (char) 0,
          int.class,
          0,
          long.class,
          0L,
          float.class,
          0f,
          double.class,
          0d);

  private static final Set<String> HOOKS =
      Set.of("writeObject", "readObject", "writeReplace", "readResolve");

  private final Class<?> type;
  private final List<Field> fields = new ArrayList<>();
  private final boolean open;
  private final boolean hooks;
  private final int fingerprint;
  private final Method equalsMethod;
  private final @Nullable Constructor<?> constructor;
  private volatile @Nullable ObjectInstantiator<?> allocator;

  private Shape(Class<?> type) {
    this.type = type;
    boolean hooked = Externalizable.class.isAssignableFrom(type);
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      fields.addAll(0, declaredFields(level));
      hooked |=
          Stream.of(level.getDeclaredMethods())
              .anyMatch(method -> HOOKS.contains(method.getName()));
    }
    hooks = hooked && Serializable.class.isAssignableFrom(type);
    constructor = findConstructor(type, fields);
    // The JDK's classes count as closed even under --add-opens, so that all nodes agree.
    open =
        !isJdk(type)
            && !type.isHidden()
            && !Proxy.isProxyClass(type)
            && fields.stream()
                .allMatch(field -> !isJdk(field.getDeclaringClass()) && field.trySetAccessible());
    fingerprint =
        (int)
            Hashes.of(
                fields.stream()
                    .filter(field -> isStored(field) && !isJdk(field.getDeclaringClass()))
                    .map(field -> field.getName() + ":" + field.getGenericType().getTypeName())
                    .collect(Collectors.joining(",")));
    try {
      equalsMethod =
          (type.isInterface() || type.isPrimitive() ? Object.class : type)
              .getMethod("equals", Object.class);
    } catch (NoSuchMethodException e) {
      throw new LinkageError("Every class has equals", e);
    }
  }

  public static Shape of(Class<?> type) {
    return SHAPES.get(type);
  }

  public static boolean isJdk(Class<?> type) {
    return type.getClassLoader() == null
        || type.getClassLoader() == ClassLoader.getPlatformClassLoader();
  }

  public static boolean isStored(Field field) {
    return !Modifier.isTransient(field.getModifiers());
  }

  /** Returns the value that a field of this type has before it is set. */
  public static @Nullable Object blank(Class<?> fieldType) {
    return ZEROS.get(fieldType);
  }

  public Class<?> type() {
    return type;
  }

  public List<Field> fields() {
    return fields;
  }

  /** Returns whether reflection reaches every field. */
  public boolean isOpen() {
    return open;
  }

  /** Returns whether the class takes part in its own Java serialization. */
  public boolean hasSerializationHooks() {
    return hooks;
  }

  /** Returns a number that changes when a stored field is added, dropped, renamed or retyped. */
  public int fingerprint() {
    return fingerprint;
  }

  public Class<?> equalsOwner() {
    return equalsMethod.getDeclaringClass();
  }

  /**
   * Returns whether this is a record that compares all its components; the compiler makes that
   * method final.
   */
  public boolean hasGeneratedEquals() {
    return type.isRecord() && Modifier.isFinal(equalsMethod.getModifiers());
  }

  public @Nullable Object[] read(Object instance) {
    @Nullable Object[] values = new Object[fields.size()];
    try {
      for (int i = 0; i < values.length; i++) {
        values[i] = fields.get(i).get(instance);
      }
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
    return values;
  }

  /** Returns an instance with exactly these field values. */
  public Object build(@Nullable Object[] values) {
    try {
      if (type.isRecord()) {
        return requireNonNull(constructor).newInstance(values);
      }
      Object instance = allocate();
      for (int i = 0; i < values.length; i++) {
        fields.get(i).set(instance, values[i]);
      }
      return instance;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("Cannot build a " + type.getName(), e);
    }
  }

  /**
   * Returns an instance to fill in. A constructor without arguments runs, which sets up transient
   * fields.
   */
  public Object newInstance() throws ReflectiveOperationException {
    return constructor != null ? constructor.newInstance() : allocate();
  }

  private Object allocate() {
    ObjectInstantiator<?> known = allocator;
    if (known == null) {
      known = new StdInstantiatorStrategy().newInstantiatorOf(type);
      allocator = known;
    }
    return known.newInstance();
  }

  private static List<Field> declaredFields(Class<?> level) {
    List<String> components =
        level.isRecord()
            ? Stream.of(level.getRecordComponents()).map(RecordComponent::getName).toList()
            : List.of();
    return Stream.of(level.getDeclaredFields())
        .filter(field -> !Modifier.isStatic(field.getModifiers()))
        .sorted(
            Comparator.<Field>comparingInt(field -> components.indexOf(field.getName()))
                .thenComparing(Field::getName))
        .toList();
  }

  private static @Nullable Constructor<?> findConstructor(Class<?> type, List<Field> fields) {
    try {
      Constructor<?> found =
          type.getDeclaredConstructor(
              fields.stream()
                  .filter(field -> type.isRecord())
                  .map(Field::getType)
                  .toArray(Class<?>[]::new));
      return found.trySetAccessible() ? found : null;
    } catch (NoSuchMethodException none) {
      return null;
    }
  }
}
