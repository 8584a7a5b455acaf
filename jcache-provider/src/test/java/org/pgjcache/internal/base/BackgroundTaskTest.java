package org.pgjcache.internal.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.lang.reflect.Field;
import java.time.Duration;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class BackgroundTaskTest {
  @AutoClose final Workers workers = new Workers("test", getClass().getClassLoader());

  @Test
  void workThatThrowsAnErrorIsTriedAgain() {
    var tries = new AtomicInteger();

    new BackgroundTask(
            workers,
            () -> {
              if (tries.incrementAndGet() < 3) {
                throw new OutOfMemoryError("Java heap space");
              }
            })
        .request();

    eventually(() -> assertThat(tries).hasValue(3));
  }

  @Test
  void workWaitsWhileNoThreadCanStart() throws Exception {
    Field field = Workers.class.getDeclaredField("pool");
    field.setAccessible(true);
    var pool = (ThreadPoolExecutor) field.get(workers);
    ThreadFactory usual = pool.getThreadFactory();
    var refusals = new AtomicInteger();
    pool.setThreadFactory(
        task -> {
          if (refusals.incrementAndGet() <= 4) {
            throw new OutOfMemoryError("unable to create native thread");
          }
          return usual.newThread(task);
        });
    var runs = new AtomicInteger();

    new BackgroundTask(workers, runs::incrementAndGet).request();
    new BackgroundTask(workers, runs::incrementAndGet).requestAfter(Duration.ofMillis(1));

    eventually(() -> assertThat(runs).hasValue(2));
  }
}
