package org.pgjcache.spring.internal.reset;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.callback.Callback;
import org.flywaydb.core.api.callback.Context;
import org.flywaydb.core.api.callback.Event;
import org.flywaydb.core.api.configuration.ClassicConfiguration;
import org.springframework.beans.factory.config.BeanPostProcessor;

/** Reports each migration that follows a {@code clean}, at start or later. */
record FlywayWatch(Recreation recreation) implements BeanPostProcessor {
  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    // A callback bean would be lost to an application that sets Flyway's callbacks itself.
    if (bean instanceof Flyway flyway
        && flyway.getConfiguration() instanceof ClassicConfiguration configuration) {
      configuration.setCallbacks(
          Stream.concat(Stream.of(configuration.getCallbacks()), Stream.of(new Watcher(recreation)))
              .toArray(Callback[]::new));
    }
    return bean;
  }

  /**
   * Emptying a cache right after the {@code clean} would bring our tables back into the schema, and
   * Flyway would then refuse to migrate it.
   */
  private static final class Watcher implements Callback {
    private final Recreation recreation;
    private final AtomicBoolean cleaned = new AtomicBoolean();

    Watcher(Recreation recreation) {
      this.recreation = recreation;
    }

    @Override
    public boolean supports(Event event, Context context) {
      return event == Event.AFTER_CLEAN || event == Event.AFTER_MIGRATE;
    }

    @Override
    public boolean canHandleInTransaction(Event event, Context context) {
      return true;
    }

    @Override
    public void handle(Event event, Context context) {
      if (event == Event.AFTER_CLEAN) {
        cleaned.set(true);
      } else if (cleaned.getAndSet(false)) {
        recreation.report();
      }
    }

    @Override
    public String getCallbackName() {
      return "pgjcache";
    }
  }
}
