package org.pgjcache.internal.region;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.pgjcache.internal.follow.Follower;
import org.pgjcache.internal.follow.Rule;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.follow.ChangeLog;
import org.pgjcache.internal.store.follow.Excuse;
import org.pgjcache.internal.store.follow.Location;

/**
 * Has a node's regions follow the application's tables. A path is the schemas in which one of its
 * connections finds them.
 */
public final class RegionFollower {
  private final Database database;
  private final Follower follower;
  private final Fallbacks fallbacks = new Fallbacks();

  RegionFollower(Node node) {
    database = node.database();
    follower = node.follower();
  }

  /** Returns the connection's path, or nothing if it leads to another database than the cache's. */
  public Optional<List<String>> pathOf(Connection connection) throws SQLException {
    return Location.of(connection)
        .filter(theirs -> theirs.database().equals(Location.of(database).database()))
        .map(Location::path);
  }

  /** Returns whether the connection's transaction has written anything. */
  public static boolean hasWritten(Connection connection) throws SQLException {
    return Location.transactionOn(connection) != 0;
  }

  /** Makes the triggers that these rules need, or throws if a table cannot be followed. */
  public void require(List<String> path, List<TableRule> rules) {
    follower.require(on(path, rules));
  }

  /**
   * Begins to follow tables for some of a region's entries.
   *
   * @param identity the same for the watches, on any node, that map rows to the same keys
   */
  public RegionWatch watch(
      Region region, String identity, List<String> path, List<TableRule> rules) {
    return new RegionWatch(
        follower.watch(identity, region.asTarget(region.locks().onAll()), on(path, rules)));
  }

  /** Has each change to a table move the mark of that name. */
  public RegionWatch watchMark(Region region, List<String> path, String table) {
    return new RegionWatch(
        follower.watch(
            table,
            region.asTarget(region.locks().onMark(table)),
            on(path, List.of(TableRule.whole(table)))));
  }

  /** Waits a while for new watches, so that the first reads are cached. */
  public void awaitStart() {
    follower.awaitStart(follower.watches());
  }

  /** Waits until no node serves what has been changed so far, or throws. */
  public void awaitPropagation() {
    follower.awaitPropagation(follower.watches());
  }

  /**
   * Records the changes of the connection's transaction, just before its commit. A failure only
   * costs their entries.
   */
  public void excuse(Connection connection, OwnChanges changes) throws SQLException {
    long transaction = Location.transactionOn(connection);
    if (transaction != 0 && !database.isDown()) {
      fallbacks.quietly(
          () -> {
            new ChangeLog(database).excuse(transaction, new Excuse(changes.rows, changes.until));
            return true;
          },
          false);
    }
  }

  private static List<Rule> on(List<String> path, List<TableRule> rules) {
    return rules.stream().map(rule -> rule.on(path)).toList();
  }
}
