package org.pgjcache.internal.follow;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.follow.ChangeLog;

/**
 * Trims the log in the background, each time up to a glance that every polling node has got beyond.
 */
final class Trimmer {
  /** A row stays for at least this long. */
  static final Duration INTERVAL = Duration.ofSeconds(1);

  private final ChangeLog log;
  private final BackgroundTask trimming;
  private volatile ChangeLog.@Nullable Glance ripe;
  private ChangeLog.@Nullable Glance ripening;
  private Deadline age = new Deadline(Duration.ZERO);
  private String generation = "";
  private long since = 1;

  Trimmer(Database database) {
    log = new ChangeLog(database);
    trimming = new BackgroundTask(database.workers(), this::trim);
  }

  /** One thread at a time calls this. */
  void note(ChangeLog.Glance glance) {
    if (age.hasPassed()) {
      ripe = ripening;
      ripening = glance;
      age = new Deadline(INTERVAL);
      trimming.request();
    }
  }

  private void trim() {
    ChangeLog.Glance earlier = ripe;
    if (earlier != null) {
      ripe = null;
      since = log.trim(earlier, earlier.generation().equals(generation) ? since : 1);
      generation = earlier.generation();
    }
  }
}
