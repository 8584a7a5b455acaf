package org.pgjcache.internal.store.follow;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.TableColumns;
import org.pgjcache.internal.config.TableName;

/**
 * What the catalog shows of a table; {@code tables.sql} says how.
 *
 * @param name with its one schema, if it exists
 * @param source what the change log knows it by, or 0 if it does not exist
 * @param obstacle why it cannot be followed
 * @param logged the columns that its trigger was made to log
 * @param lossCounter the sequence that counts the transactions which could not log, or 0
 * @param relations itself and its partitions
 * @param rewritesRows whether another trigger or a generated column may change what a statement
 *     writes
 * @param mayAlter whether this role has the rights to make its trigger
 * @param isOutdated whether one of the logged columns has since been dropped, renamed or given
 *     another type, or it or a partition has no trigger for TRUNCATE
 * @param lenient the logged columns whose values can be equal to other texts, as where case is
 *     ignored
 */
public record FollowedTable(
    TableName name,
    long source,
    Optional<String> obstacle,
    boolean hasTrigger,
    Set<String> columns,
    Set<String> logged,
    long shape,
    long lossCounter,
    long losses,
    List<Long> relations,
    boolean rewritesRows,
    boolean mayAlter,
    boolean isOutdated,
    Set<String> lenient) {

  /** Returns why the table cannot be followed by these columns, whoever tries. */
  public Optional<String> obstacleFor(List<String> wanted) {
    return obstacle.or(
        () ->
            wanted.stream()
                .filter(column -> !columns.contains(column))
                .findFirst()
                .map(column -> "it has no column " + Messages.quote(column)));
  }

  public boolean logs(List<String> wanted) {
    return hasTrigger && !isOutdated && logged.containsAll(wanted);
  }

  /** Returns the command that makes its trigger. */
  public String command(List<String> wanted) {
    return "pgjcache follow '"
        + new TableColumns(name, wanted).toString().replace("'", "'\\''")
        + "'";
  }
}
