package org.pgjcache.spring.internal.reset;

import java.util.ArrayList;
import java.util.List;

/** Tells the caches that the application's tables are new, whichever of them is created first. */
final class Recreation {
  private final List<Runnable> reactions = new ArrayList<>();
  private boolean happened;

  /** Runs this after each recreation, and at once if there has been one. */
  void onEach(Runnable reaction) {
    boolean due;
    synchronized (this) {
      reactions.add(reaction);
      due = happened;
    }
    if (due) {
      reaction.run();
    }
  }

  void report() {
    List<Runnable> due;
    synchronized (this) {
      happened = true;
      due = List.copyOf(reactions);
    }
    due.forEach(Runnable::run);
  }
}
