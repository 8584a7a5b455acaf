package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.Util;
import java.io.ObjectStreamField;
import java.lang.reflect.Field;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.Constants;
import org.pgjcache.internal.codec.shape.HibernateProxies;
import org.pgjcache.internal.codec.shape.Immutability;
import org.pgjcache.internal.codec.shape.SerialFields;
import org.pgjcache.internal.codec.shape.SerialHooks;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * Decides what is written in an object's place: the name of a constant, what its {@code
 * writeReplace} gives, or the object in another form than its class usually gets. Each object has
 * one stand-in throughout a value, so that it is still one object when it is read.
 */
final class StandIns {
  /** These numbers are part of the format. Release 0.1.0 does not know them, and misses. */
  private static final int FIRST_NUMBER = 16_100;

  private static final ObjectStreamField ACCESS_ORDER =
      new ObjectStreamField("accessOrder", boolean.class);

  private record Constant(Field field, Object object) {}

  /** An object whose hooks would change it. */
  private record ByFields(Object object) {}

  /** An object that only Java serialization keeps exactly. */
  private record ByStream(Object object) {}

  private final GraphKryo kryo;
  private final IdentityHashMap<Object, @Nullable Object> chosen = new IdentityHashMap<>(2);
  private final IdentityHashMap<Object, Object> replacements = new IdentityHashMap<>(2);
  private final IdentityHashMap<Object, Field> constants = new IdentityHashMap<>(2);
  private final Set<Class<?>> met = new HashSet<>();

  /** Roots of the class hierarchies whose {@code writeReplace} has lost something in this value. */
  private final Set<Class<?>> lossy = new HashSet<>();

  StandIns(GraphKryo kryo) {
    this.kryo = kryo;
  }

  static void register(Kryo kryo) {
    kryo.register(
        Constant.class,
        JdkSerializers.of(StandIns::writeConstant, StandIns::readConstant),
        FIRST_NUMBER);
    kryo.register(
        ByFields.class,
        JdkSerializers.of(StandIns::writeFields, StandIns::readFields),
        FIRST_NUMBER + 1);
    kryo.register(
        ByStream.class,
        JdkSerializers.<Object>of(
            (same, output, standIn) ->
                JavaStreamSerializer.INSTANCE.write(
                    same, output, ((ByStream) standIn).object(), standIn),
            (same, input) -> JavaStreamSerializer.INSTANCE.read(same, input, Object.class)),
        FIRST_NUMBER + 2);
  }

  @SuppressWarnings("ReferenceEquality")
  @Nullable Object of(@Nullable Object object) {
    if (object == null || object instanceof String || Util.isWrapperClass(object.getClass())) {
      return object;
    }
    if (!chosen.isEmpty() && chosen.containsKey(object)) {
      return chosen.get(object);
    }
    Object standIn = choose(object);
    if (standIn != object) {
      chosen.put(object, standIn);
      kryo.noteUnusual();
    }
    return standIn;
  }

  boolean isReplacement(Object object) {
    return replacements.containsKey(object);
  }

  void reset() {
    met.clear();
    lossy.clear();
    for (IdentityHashMap<?, ?> map : List.of(chosen, replacements, constants)) {
      if (!map.isEmpty()) {
        map.clear();
      }
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private @Nullable Object choose(Object object) {
    // A proxy's class has another name in each JVM, and its fields are blank.
    Object entity =
        HibernateProxies.isUnloaded(object) ? object : HibernateProxies.entityOf(object);
    if (entity != object) {
      return of(entity);
    }
    Class<?> type = object.getClass();
    if (!Shape.isJdk(type) && !type.isArray() && !(object instanceof Enum<?>) && met.add(type)) {
      Constants.of(type).addTo(constants);
    }
    Field constant = constants.isEmpty() ? null : constants.get(object);
    if (constant != null && !kryo.isCustomized(type) && !kryo.references().isWritten(object)) {
      return new Constant(constant, object);
    }
    if (type == LinkedHashMap.class
        && Boolean.TRUE.equals(SerialFields.read(type, object).get(ACCESS_ORDER))) {
      return new ByStream(object);
    }
    return kryo.getRegistration(type).getSerializer() instanceof JavaStreamSerializer
            && SerialHooks.of(type).replaces()
        ? replace(object)
        : object;
  }

  @SuppressWarnings("ReferenceEquality")
  private @Nullable Object replace(Object object) {
    Shape shape = Shape.of(object.getClass());
    if (shape.isOpen() && lossy.contains(root(shape.type()))) {
      return new ByFields(object);
    }
    Object replacement = SerialHooks.of(object.getClass()).writeReplace(object);
    if (replacement == null || replacement == object) {
      chosen.put(object, replacement);
      return replacement;
    }
    if (shape.isOpen()
        && isFlat(replacement)
        && shape.equalsOwner() != Object.class
        && comesBackUnequal(object, replacement)) {
      lossy.add(root(shape.type()));
      return new ByFields(object);
    }
    replacements.put(replacement, object);
    // As in Java serialization, a replacement of the same class is not asked again.
    if (replacement.getClass() == object.getClass()) {
      chosen.put(replacement, replacement);
      return replacement;
    }
    return of(replacement);
  }

  /**
   * A replacement that holds only text or bytes is a conversion, which can lose digits or types.
   * One that holds the elements themselves cannot, and elements without equals would seem to
   * differ.
   */
  private static boolean isFlat(Object replacement) {
    Shape shape = Shape.of(replacement.getClass());
    return Immutability.isScalar(shape.type())
        || (shape.isOpen()
            && SerialHooks.of(shape.type()).resolves()
            && shape.fields().stream()
                .map(Field::getType)
                .allMatch(
                    type ->
                        Immutability.isScalar(type)
                            || type == byte[].class
                            || type == Class.class));
  }

  private static boolean comesBackUnequal(Object object, Object replacement) {
    try {
      return !object.equals(SerialHooks.of(replacement.getClass()).readResolve(replacement));
    } catch (RuntimeException needsToBeReadFirst) {
      return false;
    }
  }

  private static Class<?> root(Class<?> type) {
    Class<?> parent = type.getSuperclass();
    return parent == null || Shape.isJdk(parent) ? type : root(parent);
  }

  private static void writeConstant(GraphKryo kryo, Output output, Object standIn) {
    Field field = ((Constant) standIn).field();
    kryo.writeClass(output, field.getDeclaringClass());
    output.writeString(field.getName());
    output.writeInt(Constants.digest(((Constant) standIn).object()));
  }

  private static Object readConstant(GraphKryo kryo, Input input) {
    Class<?> holder = kryo.readClass(input).getType();
    try {
      Object constant = Constants.named(holder, input.readString());
      if (input.readInt() != Constants.digest(constant)) {
        throw new KryoException(
            "a constant of " + holder.getName() + " held other data when the value was stored");
      }
      return constant;
    } catch (NoSuchFieldException e) {
      throw new KryoException(holder.getName() + " lacks a constant that the value holds", e);
    }
  }

  private static void writeFields(GraphKryo kryo, Output output, Object standIn) {
    Object object = ((ByFields) standIn).object();
    kryo.writeClass(output, object.getClass());
    byFields(object.getClass()).write(kryo, output, object);
  }

  private static Object readFields(GraphKryo kryo, Input input) {
    Class<?> type = kryo.readClass(input).getType();
    return byFields(type).read(kryo, input, type);
  }

  private static Serializer<Object> byFields(Class<?> type) {
    Shape shape = Shape.of(type);
    if (!shape.isOpen() || !SerialHooks.of(type).replaces()) {
      throw new KryoException(type.getName() + " cannot be stored by its fields");
    }
    return type.isRecord() ? new RecordSerializer(shape) : new FieldsSerializer(shape);
  }
}
