package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.pgjcache.testkit.Cluster;
import org.pgjcache.testkit.FaultyProxy;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.TestDatabase;

/**
 * JVMs that run a {@link HistoryNode}, each with a proxy before its feed and one before its pool.
 */
final class HistoryCluster implements AutoCloseable {
  static final int NODES = 3;

  /** The name of the one cache whose copies may be stale. */
  static final String EVENTUAL = "eventual";

  /** The last node's near cache, which has room for only a few of the keys. */
  private static final int TINY_BYTES = 1024;

  enum Fault {
    /** Notifications come late, but as a rule within the lease. */
    HELD_FEED,
    /** The feed is silent until writers have stopped waiting for it. */
    BLACK_HOLED_FEED,
    /** The feed's connection closes, and what was on its way is lost. */
    CUT_FEED,
    /** Notifications overtake the rows that they outdate. */
    SLOW_POOL
  }

  private record Node(Jvm jvm, FaultyProxy feed, FaultyProxy pool) {}

  private final TestDatabase database = new TestDatabase(OwnServerTest.SERVER.url());
  private final List<Node> nodes = new ArrayList<>();

  HistoryCluster() throws IOException {
    for (int number = 0; number < NODES; number++) {
      FaultyProxy feed = database.own(new FaultyProxy(OwnServerTest.SERVER.port()));
      FaultyProxy pool = database.own(new FaultyProxy(OwnServerTest.SERVER.port()));
      var settings =
          database.settings(
              "url=" + OwnServerTest.via(pool),
              "listen-url=" + OwnServerTest.via(feed),
              "lease=500ms",
              "near-cache-size=" + (number == NODES - 1 ? TINY_BYTES + "B" : "1MB"),
              "cache." + EVENTUAL + ".near-cache=eventual");
      var jvm = new Jvm(HistoryNode.class, settings, Jvm.QUICK_START, "-Dhistory.node=" + number);
      nodes.add(new Node(database.own(jvm), feed, pool));
    }
  }

  void start(String cache, Random seeds) {
    jvms().forEach(jvm -> jvm.tell("start " + cache + " " + seeds.nextLong()));
    jvms().forEach(Jvm::answer);
  }

  /** Returns what all the nodes did since the start. */
  List<Access> stop() {
    jvms().forEach(jvm -> jvm.tell("stop"));
    return jvms().stream()
        .flatMap(jvm -> Stream.of(jvm.answer().split(";")))
        .map(Access::parse)
        .toList();
  }

  /** Waits until one of the nodes' totals has grown by this much on each of them. */
  void awaitMore(String total, long amount) {
    Cluster.awaitMore(jvms(), total, amount);
  }

  /** Waits until a node with room holds more than the last one can, which therefore must evict. */
  void awaitEvictions() {
    eventually(
        () -> assertThat(Long.parseLong(jvms().get(0).ask("nearBytes"))).isGreaterThan(TINY_BYTES));
  }

  /** Returns once the fault has been seen to take effect, and has been healed. */
  void inflict(Fault fault, int victim) throws IOException {
    Node node = nodes.get(victim);
    List<Jvm> others = jvms().stream().filter(jvm -> !jvm.equals(node.jvm())).toList();
    try {
      switch (fault) {
        case HELD_FEED -> holdFeed(node);
        case BLACK_HOLED_FEED -> {
          node.feed().blackHole();
          awaitHeldBytes(node.feed());
          Cluster.awaitMore(others, "popularWrites", 10);
          awaitReads(node);
        }
        case CUT_FEED -> {
          holdFeed(node);
          long before = node.feed().connections();
          node.feed().cut();
          node.feed().heal();
          eventually(() -> assertThat(node.feed().connections()).isGreaterThan(before));
        }
        case SLOW_POOL -> {
          node.pool().delayReplies(Duration.ofMillis(30));
          long before = node.pool().requests();
          eventually(() -> assertThat(node.pool().requests()).isGreaterThan(before + 30));
        }
      }
    } finally {
      node.feed().heal();
      node.pool().delayReplies(Duration.ZERO);
    }
  }

  @Override
  public void close() throws Exception {
    database.close();
  }

  private static void holdFeed(Node node) {
    node.feed().holdReplies();
    awaitHeldBytes(node.feed());
    awaitReads(node);
  }

  private static void awaitHeldBytes(FaultyProxy proxy) {
    eventually(() -> assertThat(proxy.held()).isPositive());
  }

  /** Gives the node the chance to serve each of its copies. */
  private static void awaitReads(Node node) {
    Cluster.awaitMore(List.of(node.jvm()), "rounds", 30);
  }

  private List<Jvm> jvms() {
    return nodes.stream().map(Node::jvm).toList();
  }
}
