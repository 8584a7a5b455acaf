package org.pgjcache.internal.codec.kryo;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Currency;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compact serializers for the JDK's common classes; the rest go by Java serialization. */
@SuppressWarnings({"JavaUtilDate", "JdkObsolete"})
final class JdkSerializers {
  /** Classes that Kryo's own serializers store exactly, in a fixed number of fields. */
  private static final Set<Class<?>> EXACT_IN_KRYO =
      Set.of(
          Instant.class,
          Duration.class,
          LocalDate.class,
          LocalTime.class,
          LocalDateTime.class,
          OffsetDateTime.class,
          OffsetTime.class,
          ZoneOffset.class,
          Period.class,
          Year.class,
          YearMonth.class,
          MonthDay.class,
          Currency.class,
          OptionalInt.class,
          OptionalLong.class,
          OptionalDouble.class);

  /**
   * These are stored by number, not by name. Their order is part of the format: add only at the
   * end.
   */
  private static final List<Class<?>> COMMON =
      List.of(
          byte[].class,
          Object[].class,
          Serializable[].class,
          String[].class,
          ArrayList.class,
          HashMap.class,
          LinkedHashMap.class,
          HashSet.class,
          LinkedHashSet.class,
          UUID.class,
          BigDecimal.class,
          Instant.class,
          LocalDate.class,
          LocalDateTime.class,
          OffsetDateTime.class,
          Date.class,
          Timestamp.class);

  /** Far above the numbers that applications pick for their own classes, and still two bytes. */
  private static final int FIRST_NUMBER = 16_000;

  private JdkSerializers() {}

  static void registerCommon(Kryo kryo) {
    for (int i = 0; i < COMMON.size(); i++) {
      kryo.register(COMMON.get(i), FIRST_NUMBER + i);
    }
  }

  /** Returns the serializer for exactly this class, if there is one. */
  static @Nullable Serializer<?> forClass(Class<?> type, Supplier<Serializer<?>> kryosOwn) {
    if (EXACT_IN_KRYO.contains(type)) {
      return kryosOwn.get();
    }
    if (Enum.class.isAssignableFrom(type)) {
      return enumByName(type.isEnum() ? type : type.getSuperclass());
    }
    if (type.isArray()) {
      return array(type.getComponentType());
    }
    if (type == UUID.class) {
      return JdkSerializers.<UUID>of(
          (kryo, output, uuid) -> {
            output.writeLong(uuid.getMostSignificantBits());
            output.writeLong(uuid.getLeastSignificantBits());
          },
          (kryo, input) -> new UUID(input.readLong(), input.readLong()));
    }
    if (type == BigInteger.class) {
      return of(
          (kryo, output, number) -> writeBytes(output, number.toByteArray()),
          (kryo, input) -> new BigInteger(readBytes(kryo, input)));
    }
    if (type == BigDecimal.class) {
      return of(
          (kryo, output, number) -> {
            writeBytes(output, number.unscaledValue().toByteArray());
            output.writeVarInt(number.scale(), false);
          },
          (kryo, input) ->
              new BigDecimal(new BigInteger(readBytes(kryo, input)), input.readVarInt(false)));
    }
    if (type == Timestamp.class) {
      return JdkSerializers.<Timestamp>of(
          (kryo, output, time) -> kryo.writeObject(output, time.toInstant()),
          (kryo, input) -> Timestamp.from(kryo.readObject(input, Instant.class)));
    }
    if (type == ZonedDateTime.class) {
      // Kryo's own forgets the offset, which tells apart the two times that the end of summer time
      // repeats.
      return JdkSerializers.<ZonedDateTime>of(
          (kryo, output, time) -> output.writeString(time.toString()),
          (kryo, input) -> ZonedDateTime.parse(input.readString()));
    }
    if (Charset.class.isAssignableFrom(type)) {
      return JdkSerializers.<Charset>of(
          (kryo, output, charset) -> output.writeString(charset.name()),
          (kryo, input) -> Charset.forName(input.readString()));
    }
    if (type == Path.of("").getClass()) {
      return JdkSerializers.<Path>of(
          (kryo, output, path) -> output.writeString(path.toString()),
          (kryo, input) -> Path.of(input.readString()));
    }
    if (ByteBuffer.class.isAssignableFrom(type)) {
      return JdkSerializers.<ByteBuffer>of(
          (kryo, output, buffer) -> {
            if (buffer.order() != ByteOrder.BIG_ENDIAN) {
              throw new KryoException(
                  "a little-endian ByteBuffer would come back big-endian; store its bytes");
            }
            var remaining = new byte[buffer.remaining()];
            buffer.duplicate().get(remaining);
            writeBytes(output, remaining);
          },
          (kryo, input) -> ByteBuffer.wrap(readBytes(kryo, input)));
    }
    if (type == Method.class) {
      return of(JdkSerializers::writeMethod, JdkSerializers::readMethod);
    }
    if (type == Object.class) {
      return JdkSerializers.<Object>of((kryo, output, lock) -> {}, (kryo, input) -> new Object());
    }
    if (type == Date.class) {
      return date(Date::new);
    }
    if (type == java.sql.Date.class) {
      return date(java.sql.Date::new);
    }
    if (type == java.sql.Time.class) {
      return date(java.sql.Time::new);
    }
    return ContainerSerializers.forClass(type);
  }

  interface Writer<T> {
    void write(GraphKryo kryo, Output output, T value);
  }

  static <T> Serializer<T> of(Writer<T> writer, BiFunction<GraphKryo, Input, T> reader) {
    return new Serializer<>() {
      @Override
      public void write(Kryo kryo, Output output, T value) {
        writer.write((GraphKryo) kryo, output, value);
      }

      @Override
      public T read(Kryo kryo, Input input, Class<? extends T> type) {
        return reader.apply((GraphKryo) kryo, input);
      }
    };
  }

  private static void writeMethod(GraphKryo kryo, Output output, Method method) {
    kryo.writeClassAndObject(output, method.getDeclaringClass());
    output.writeString(method.toString());
  }

  private static Method readMethod(GraphKryo kryo, Input input) {
    var owner = (Class<?>) requireNonNull(kryo.readClassAndObject(input));
    String signature = input.readString();
    return Stream.of(owner.getDeclaredMethods())
        .filter(method -> method.toString().equals(signature))
        .findFirst()
        .orElseThrow(
            () -> new KryoException(owner.getName() + " lacks a method that the value holds"));
  }

  private static Serializer<Date> date(LongFunction<Date> fromMillis) {
    return of(
        (kryo, output, date) -> output.writeLong(date.getTime()),
        (kryo, input) -> fromMillis.apply(input.readLong()));
  }

  private static Serializer<Enum<?>> enumByName(Class<?> type) {
    Map<String, Enum<?>> constants = new HashMap<>();
    for (Object constant : requireNonNullElse(type.getEnumConstants(), new Object[0])) {
      constants.put(((Enum<?>) constant).name(), (Enum<?>) constant);
    }
    return of(
        (kryo, output, constant) -> output.writeString(constant.name()),
        (kryo, input) ->
            requireNonNull(constants.get(input.readString()), "no such enum constant"));
  }

  private static @Nullable Serializer<?> array(Class<?> component) {
    if (component == byte.class) {
      return JdkSerializers.<byte[]>of(
          (kryo, output, bytes) -> writeBytes(output, bytes), JdkSerializers::readBytes);
    }
    if (component.isPrimitive()) {
      return primitives(component);
    }
    return JdkSerializers.<Object[]>of(
        (kryo, output, array) -> {
          output.writeVarInt(array.length, true);
          for (Object element : array) {
            kryo.writeClassAndObject(output, element);
          }
        },
        (kryo, input) -> {
          var array = (Object[]) Array.newInstance(component, kryo.readLength(input));
          kryo.reference(array);
          for (int i = 0; i < array.length; i++) {
            array[i] = kryo.readClassAndObject(input);
          }
          return array;
        });
  }

  @SuppressWarnings("unchecked")
  private static Serializer<Object> primitives(Class<?> component) {
    return of(
        (kryo, output, array) -> {
          Serializer<Object> element = kryo.getSerializer(component);
          output.writeVarInt(Array.getLength(array), true);
          for (int i = 0; i < Array.getLength(array); i++) {
            element.write(kryo, output, Array.get(array, i));
          }
        },
        (kryo, input) -> {
          Serializer<Object> element = kryo.getSerializer(component);
          Object array = Array.newInstance(component, kryo.readLength(input));
          for (int i = 0; i < Array.getLength(array); i++) {
            Array.set(array, i, element.read(kryo, input, component));
          }
          return array;
        });
  }

  private static void writeBytes(Output output, byte[] bytes) {
    output.writeVarInt(bytes.length, true);
    output.writeBytes(bytes);
  }

  private static byte[] readBytes(GraphKryo kryo, Input input) {
    return input.readBytes(kryo.readLength(input));
  }
}
