package org.pgjcache.internal.codec.shape;

import static java.util.Objects.requireNonNull;

import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
  private final boolean reachable;
  private final boolean hooks;
  private final List<Field> transientScalars;
  private final boolean hasHelpers;
  private final FieldWriter writer;
  private final int fingerprint;
  private final Method equalsMethod;
  private final boolean generatedEquals;
  private final @Nullable Constructor<?> constructor;
  private volatile @Nullable ObjectInstantiator<?> allocator;

  private Shape(Class<?> type) {
    this.type = type;
    boolean hooked = Externalizable.class.isAssignableFrom(type);
    boolean closedParents = false;
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      List<Field> declared = declaredFields(level);
      if (isJdk(level)) {
        closedParents |= !declared.isEmpty();
      } else {
        fields.addAll(0, declared);
      }
      hooked |=
          Stream.of(level.getDeclaredMethods())
              .anyMatch(method -> HOOKS.contains(method.getName()));
    }
    hooks = hooked && Serializable.class.isAssignableFrom(type);
    constructor = findConstructor(type, fields);
    // The JDK's classes count as closed even under --add-opens, so that all nodes agree.
    reachable =
        !isJdk(type)
            && !type.isHidden()
            && !Proxy.isProxyClass(type)
            && fields.stream().allMatch(Field::trySetAccessible);
    open = reachable && !closedParents;
    transientScalars =
        fields.stream()
            .filter(field -> !isStored(field) && Immutability.isValue(field.getType()))
            .toList();
    hasHelpers =
        fields.stream().filter(field -> !isStored(field)).count() > transientScalars.size();
    writer = FieldWriter.of(fields);
    fingerprint =
        (int)
            Hashes.of(
                fields.stream()
                    .filter(Shape::isStored)
                    .map(field -> field.getName() + ":" + field.getGenericType().getTypeName())
                    .collect(Collectors.joining(",")));
    try {
      equalsMethod =
          (type.isInterface() || type.isPrimitive() ? Object.class : type)
              .getMethod("equals", Object.class);
    } catch (NoSuchMethodException e) {
      throw new LinkageError("Every class has equals", e);
    }
    generatedEquals = type.isRecord() && RecordEquals.isGenerated(equalsMethod);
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

  /** Returns the fields that classes other than the JDK's declare. */
  public List<Field> fields() {
    return fields;
  }

  /** Returns whether reflection reaches every field. */
  public boolean isOpen() {
    return open;
  }

  /**
   * Returns whether reflection reaches {@link #fields}, though perhaps not those of a JDK parent.
   */
  public boolean isReachable() {
    return reachable;
  }

  /** Says how to let reflection in, if the class is in a module that keeps it out. */
  public Optional<String> missingOpens() {
    return Stream.concat(Stream.of(type), fields.stream().map(Field::getDeclaringClass))
        .filter(
            level ->
                !isJdk(level)
                    && !level.getModule().isOpen(level.getPackageName(), Shape.class.getModule()))
        .findFirst()
        .map(
            level ->
                "add 'opens "
                    + level.getPackageName()
                    + " to org.pgjcache;' to module "
                    + level.getModule().getName());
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

  /** Returns whether this is a record whose equals the compiler wrote. */
  public boolean hasGeneratedEquals() {
    return generatedEquals;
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
      return fill(allocate(), values);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("Cannot build a " + type.getName(), e);
    }
  }

  /** Sets an instance's fields, and returns it. */
  public Object fill(Object instance, @Nullable Object[] values) {
    try {
      writer.write(instance, values, 0, values.length);
      return instance;
    } catch (IllegalAccessException e) {
      throw new IllegalStateException("Cannot build a " + type.getName(), e);
    }
  }

  /**
   * Returns an instance to fill in. If the class has a transient helper, such as a lock, the
   * constructor without arguments makes it. What that put into transient scalars derives from its
   * defaults and not from the stored fields, and is taken out again.
   */
  public Object newInstance() throws IllegalAccessException {
    if (constructor == null || !hasHelpers) {
      return allocate();
    }
    Object instance;
    try {
      instance = constructor.newInstance();
    } catch (InvocationTargetException | InstantiationException notMeantToBeCalled) {
      return allocate();
    }
    for (Field field : transientScalars) {
      FieldWriter.set(field, instance, blank(field.getType()));
    }
    return instance;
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
