package org.pgjcache.internal.admin;

import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * The nodes of an installation, and what keeps its writers waiting.
 *
 * @param delays what holds up writers now, other than a node, in words
 */
public record Roster(List<Member> nodes, List<String> delays) {
  /** The state of a node's feed, as the database sees it. */
  public enum Feed {
    NONE,
    LIVE,
    DEAF,
    LAPSED
  }

  /**
   * One node.
   *
   * @param role whose it is, where users are isolated
   * @param report empty for a node that has not reported, as none of release 0.1.0 does
   * @param leaseLeft negative once the lease has run out
   * @param delays how it holds up writers now, in words
   */
  public record Member(
      long id,
      Optional<String> role,
      Optional<Report> report,
      Feed feed,
      Optional<Duration> leaseLeft,
      List<String> subscriptions,
      List<String> delays) {
    /** Returns what a writer's log calls it. */
    public String name() {
      return report.map(said -> said.host() + ", process " + said.process()).orElse("node " + id);
    }
  }

  /** What a node last said of itself, and how long ago. */
  public record Report(
      String host,
      long process,
      String version,
      long nearHits,
      long tableHits,
      long misses,
      Duration age) {
    /** Returns the share of its reads that found an entry, unless it has made none. */
    public Optional<Double> hitRate() {
      long hits = nearHits + tableHits;
      return hits + misses == 0
          ? Optional.empty()
          : Optional.of((double) hits / (double) (hits + misses));
    }
  }
}
