package org.pgjcache.hibernate.internal.transaction;

import java.lang.reflect.Method;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.event.spi.AbstractEvent;
import org.jspecify.annotations.Nullable;

/** Finds the session of a write event, whose accessor differs between Hibernate's versions. */
public final class WriteEvents {
  private static final Method SESSION = accessor();

  /** Where only a stateful session fits an event, a stateless one's events name none. */
  public static final boolean NAME_STATELESS_SESSIONS =
      SESSION.getReturnType() == SharedSessionContractImplementor.class;

  private WriteEvents() {}

  public static @Nullable SharedSessionContractImplementor sessionOf(AbstractEvent event) {
    try {
      return (SharedSessionContractImplementor) SESSION.invoke(event);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Cannot ask Hibernate's event for its session", e);
    }
  }

  private static Method accessor() {
    try {
      return AbstractEvent.class.getMethod("getSession");
    } catch (NoSuchMethodException e) {
      throw new LinkageError("This version of Hibernate is not supported", e);
    }
  }
}
