package org.pgjcache.internal.follow;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Messages;

/** Waits until watches have evicted what has committed so far. */
public final class CatchUp {
  private CatchUp() {}

  /** Looks at the catalog too, and throws if that takes longer than this. */
  public static void thoroughly(List<Watch> watches, Duration patience) {
    watches.forEach(watch -> watch.follower.wantSurvey());
    var deadline = new Deadline(patience);
    awaitOrFail(watches, deadline);
    // Other nodes may not have noticed yet that a trigger is gone.
    List<Watch> absent = watches.stream().filter(Watch::isAbsent).toList();
    absent.forEach(Watch::doom);
    awaitOrFail(absent, deadline);
    watches.forEach(watch -> awaitWithheld(watch, deadline));
  }

  /**
   * Never throws: a watch that is late stops serving instead, and one that is not serving is not
   * waited for.
   */
  static void briefly(List<Watch> watches) {
    Map<Boolean, List<Watch>> serving =
        watches.stream().collect(Collectors.partitioningBy(watch -> watch.progress.isServing()));
    List<Watch> late = new ArrayList<>(requireNonNull(serving.get(false)));
    late.addAll(await(requireNonNull(serving.get(true)), new Deadline(Progress.GRACE)));
    for (Watch watch : late) {
      watch.progress.stop();
      watch.follower.wantSurvey();
    }
  }

  /** Returns those that are late. */
  static List<Watch> await(List<Watch> watches, Deadline deadline) {
    List<Follower> followers = watches.stream().map(watch -> watch.follower).distinct().toList();
    followers.forEach(Follower::wantLosses);
    long now = System.nanoTime();
    followers.forEach(Follower::hurry);
    var surveys = new HashMap<Follower, Long>();
    for (Follower follower : followers) {
      follower
          .awaitRound(now, deadline)
          .ifPresent(round -> surveys.put(follower, round.catalog().askedAt()));
    }
    var late = new ArrayList<Watch>();
    for (Watch watch : watches) {
      Long survey = surveys.get(watch.follower);
      while (survey != null && !watch.hasSettled(now, survey) && !deadline.hasPassed()) {
        deadline.pause();
      }
      if (survey == null || !watch.hasSettled(now, survey)) {
        late.add(watch);
      }
    }
    return late;
  }

  private static void awaitOrFail(List<Watch> watches, Deadline deadline) {
    for (Watch late : await(watches, deadline)) {
      throw failure(late, late.trouble() + ". If this lasts, run: pgjcache doctor");
    }
  }

  /** Other nodes may not have noticed yet that these keys are withheld. */
  private static void awaitWithheld(Watch watch, Deadline deadline) {
    for (var left = new HashSet<>(watch.withheld());
        !left.isEmpty();
        left.retainAll(watch.withheld())) {
      if (deadline.hasPassed() || watch.isClosed()) {
        throw failure(watch, "an open transaction keeps an outdated key");
      }
      watch.retry();
      deadline.pause();
    }
  }

  private static CacheUnavailableException failure(Watch watch, String why) {
    return new CacheUnavailableException(Messages.inCache(watch.target.namespace(), why), null);
  }
}
