package org.pgjcache.testkit;

import java.time.Duration;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;

/** Waits on conditions, so that no test has to sleep. */
public final class Waiting {
  private Waiting() {}

  /** Repeats the assertions on this thread until they pass, for at most 30 seconds. */
  public static void eventually(ThrowingRunnable assertions) {
    Awaitility.await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofSeconds(30))
        .ignoreExceptions()
        .untilAsserted(assertions);
  }
}
