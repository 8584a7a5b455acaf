package org.pgjcache.testkit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A rolling deploy from the last release, under a load in which every node writes: no read is
 * stale, no call fails, and no increment or event is lost.
 */
@Tag("release")
public abstract class RollingDeployContract {
  @AutoClose private final TestDatabase database = new TestDatabase();

  /** Returns the main class of the workload's JVMs. */
  protected abstract Class<?> workload();

  /** Creates what the workload needs. */
  protected void prepare(TestDatabase schema) {}

  /** Returns whether the workload's nodes hear of each increment as an event. */
  protected abstract boolean hasEvents();

  @Test
  final void newNodeUpgradesUnderLoadAndOldNodesRunAndRestartBesideIt() throws Exception {
    prepare(database);
    Cluster cluster = database.own(new Cluster(oldNode(), oldNode()));
    awaitService(cluster);
    List<String> released = Catalog.of(database);

    cluster.replace(1, newNode());
    assertNotEquals(released, Catalog.of(database), "the schema after the upgrade");
    awaitService(cluster);

    List<String> upgraded = Catalog.of(database);
    cluster.replace(0, oldNode());
    awaitService(cluster);
    assertEquals(upgraded, Catalog.of(database), "the schema after an old node's restart");

    cluster.stopUnharmed();
    if (hasEvents()) {
      for (Jvm node : List.of(cluster.first(), cluster.second())) {
        eventually(() -> assertEquals(Long.toString(cluster.counter()), node.ask("last-event")));
      }
      assertEquals(0, cluster.total("events-out-of-turn"));
    }
  }

  private void awaitService(Cluster cluster) {
    cluster.awaitMore("writes", 150);
    cluster.awaitMore("increments", 50);
    cluster.awaitMore("nearHits", 500);
  }

  private Jvm oldNode() throws IOException {
    Jvm node = ready(Release.jvm(workload(), database.settings()));
    assertEquals("true", node.ask("is-released"));
    return node;
  }

  private Jvm newNode() throws IOException {
    Jvm node = ready(new Jvm(workload(), database.settings(), Jvm.QUICK_START));
    assertEquals("false", node.ask("is-released"));
    return node;
  }

  private Jvm ready(Jvm node) {
    database.own(node);
    if (hasEvents()) {
      node.ask("listen");
    }
    return node;
  }
}
