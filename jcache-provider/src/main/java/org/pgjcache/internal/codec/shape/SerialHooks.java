package org.pgjcache.internal.codec.shape;

import static java.util.Objects.requireNonNull;

import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;

/**
 * A class's part in Java serialization. The JDK offers these methods to serialization libraries
 * through {@code sun.reflect.ReflectionFactory}, which needs no opened module. It is called by
 * reflection, because the compiler warns of any mention of it and some methods came with JDK 24.
 */
public final class SerialHooks {
  private static final ClassValue<SerialHooks> HOOKS =
      new ClassValue<>() {
        @Override
        protected SerialHooks computeValue(Class<?> type) {
          return new SerialHooks(type);
        }
      };

  private final @Nullable MethodHandle writeObject;
  private final @Nullable MethodHandle writeReplace;
  private final @Nullable MethodHandle readResolve;

  private SerialHooks(Class<?> type) {
    writeObject = find("writeObject", type);
    writeReplace = find("writeReplace", type);
    readResolve = find("readResolve", type);
  }

  public static SerialHooks of(Class<?> type) {
    return HOOKS.get(type);
  }

  /** Returns whether this very class, and not a parent, has {@code writeObject}. */
  public boolean writesItself() {
    return writeObject != null;
  }

  public boolean replaces() {
    return writeReplace != null;
  }

  public boolean resolves() {
    return readResolve != null;
  }

  public void writeObject(Object object, ObjectOutputStream stream) {
    call(requireNonNull(writeObject), object, stream);
  }

  public @Nullable Object writeReplace(Object object) {
    return writeReplace == null ? object : call(writeReplace, object, null);
  }

  public @Nullable Object readResolve(Object object) {
    return readResolve == null ? object : call(readResolve, object, null);
  }

  /** Returns null if the class has no such method, or this JDK does not offer it. */
  static @Nullable MethodHandle find(String method, Class<?> type) {
    if (!Serializable.class.isAssignableFrom(type) || type.isInterface()) {
      return null;
    }
    try {
      Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
      var found =
          (MethodHandle)
              factory
                  .getMethod(method + "ForSerialization", Class.class)
                  .invoke(factory.getMethod("getReflectionFactory").invoke(null), type);
      return found == null ? null : general(found);
    } catch (NoSuchMethodException laterJdksOnly) {
      return null;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(
          "Cannot find "
              + method
              + " of "
              + type.getName()
              + "; the module jdk.unsupported is needed",
          e);
    }
  }

  /** Gives a method the one type that {@link #call} takes, so that no call has to adapt it. */
  static MethodHandle general(MethodHandle method) {
    MethodHandle binary =
        method.type().parameterCount() == 1
            ? MethodHandles.dropArguments(method, 1, Object.class)
            : method;
    return binary.asType(MethodType.genericMethodType(2));
  }

  static @Nullable Object call(MethodHandle method, Object target, @Nullable Object argument) {
    try {
      return (Object) method.invokeExact(target, argument);
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new IllegalStateException(e);
    }
  }
}
