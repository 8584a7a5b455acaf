package org.pgjcache.internal.codec.shape;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What Hibernate hands out in place of an entity or a collection that it may not have loaded yet. A
 * proxy's own fields are blank, and almost any call on it loads the entity. The provider does not
 * depend on Hibernate, so these are known by the names of their interfaces.
 */
public final class HibernateProxies {
  private static final String PROXY = "org.hibernate.proxy.HibernateProxy";
  private static final String COLLECTION = "org.hibernate.collection.spi.PersistentCollection";

  /** The methods of the Hibernate that made a class. A collection has nothing to unproxy. */
  private record Access(MethodHandle isInitialized, @Nullable MethodHandle unproxy) {}

  private static final ClassValue<Optional<Access>> ACCESS =
      new ClassValue<>() {
        @Override
        protected Optional<Access> computeValue(Class<?> type) {
          return supertypes(type)
              .filter(
                  parent -> parent.getName().equals(PROXY) || parent.getName().equals(COLLECTION))
              .findFirst()
              .map(HibernateProxies::access);
        }
      };

  private HibernateProxies() {}

  /**
   * Returns the entity behind a proxy, and any other object as it is. The entity is loaded if need
   * be, and whatever Hibernate throws at that passes through.
   */
  public static Object entityOf(Object value) {
    MethodHandle unproxy = accessTo(value).map(Access::unproxy).orElse(null);
    return unproxy == null ? value : requireNonNull(SerialHooks.call(unproxy, value, null));
  }

  /** Returns whether this is a proxy or a lazy collection that a look inside would load. */
  public static boolean isUnloaded(@Nullable Object value) {
    Access access = accessTo(value).orElse(null);
    return value != null
        && access != null
        && Objects.equals(SerialHooks.call(access.isInitialized(), value, null), false);
  }

  /** Returns whether this is Hibernate's way to say that its session is gone. */
  public static boolean isFailureToLoad(Throwable failure) {
    return failure.getClass().getName().equals("org.hibernate.LazyInitializationException");
  }

  private static Optional<Access> accessTo(@Nullable Object value) {
    return value == null || Shape.isJdk(value.getClass())
        ? Optional.empty()
        : ACCESS.get(value.getClass());
  }

  private static Stream<Class<?>> supertypes(Class<?> type) {
    return Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
        .flatMap(parent -> Stream.concat(Stream.of(parent), supertypes(parent)));
  }

  private static Access access(Class<?> marker) {
    try {
      Class<?> hibernate = Class.forName("org.hibernate.Hibernate", false, marker.getClassLoader());
      return new Access(
          method(hibernate, "isInitialized"),
          marker.getName().equals(PROXY) ? method(hibernate, "unproxy") : null);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("Cannot look behind the proxies of this Hibernate", e);
    }
  }

  private static MethodHandle method(Class<?> hibernate, String name)
      throws ReflectiveOperationException {
    return SerialHooks.general(
        MethodHandles.publicLookup().unreflect(hibernate.getMethod(name, Object.class)));
  }
}
