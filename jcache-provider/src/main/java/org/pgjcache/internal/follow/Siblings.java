package org.pgjcache.internal.follow;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * The watches of this JVM that follow the same table. Each evicts in its own time, so a load for
 * one cache may read what another is about to lose, as a cached method reads a cached entity. Such
 * a load counts as having begun when the other cache was last right. Where a change is found late,
 * the cache that loaded is emptied once more.
 */
public final class Siblings {
  private static final Set<Follower> FOLLOWERS = ConcurrentHashMap.newKeySet();

  private Siblings() {}

  /**
   * Returns a time such that the watch's siblings, from this moment on, have served no state from
   * before it.
   */
  public static long asOf(Watch watch, long moment) {
    List<Watch> siblings = of(watch);
    CatchUp.briefly(
        siblings.stream().filter(sibling -> sibling.progress.isUnsureOf(moment)).toList());
    long earliest = moment;
    for (Watch sibling : siblings) {
      long asOf = sibling.progress.asOf(moment);
      earliest = asOf - earliest < 0 ? asOf : earliest;
    }
    return earliest;
  }

  /** Returns once the watch's siblings serve nothing that has been changed so far. */
  public static void catchUp(Watch watch) {
    CatchUp.briefly(of(watch));
  }

  /** Does the same for every watch of this JVM. */
  public static void catchUpAll() {
    if (!FOLLOWERS.isEmpty()) {
      CatchUp.briefly(all().toList());
    }
  }

  static void add(Follower follower) {
    FOLLOWERS.add(follower);
  }

  static void remove(Follower follower) {
    FOLLOWERS.remove(follower);
  }

  static List<Watch> of(Watch watch) {
    return all().filter(other -> !other.equals(watch) && other.sharesATableWith(watch)).toList();
  }

  private static Stream<Watch> all() {
    return FOLLOWERS.stream().flatMap(follower -> follower.watches().stream());
  }
}
