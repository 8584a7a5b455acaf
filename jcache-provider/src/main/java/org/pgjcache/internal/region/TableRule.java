package org.pgjcache.internal.region;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.TableName;
import org.pgjcache.internal.follow.Rule;

/**
 * What a change to one table outdates in a region.
 *
 * @param table as the application's SQL names it, with any quotes; likewise the columns
 * @param columns those that the keys are made from; with none, each change outdates everything
 * @param keys returns nothing if it cannot tell
 */
public record TableRule(
    String table, List<String> columns, Function<ChangedRow, Optional<List<RegionKey>>> keys) {
  /** A regular expression for a table's name in SQL. */
  public static final String NAME = TableName.QUALIFIED;

  /**
   * The columns of a row as text, in the rule's order.
   *
   * @param before none for an insert
   * @param after none for a delete
   * @param mayBeRewritten whether a trigger may have changed what the statement wrote
   */
  public record ChangedRow(
      List<@Nullable String> before, List<@Nullable String> after, boolean mayBeRewritten) {}

  public static TableRule whole(String table) {
    return new TableRule(table, List.of(), row -> Optional.empty());
  }

  /** Returns a table's exact name without its schema, or nothing if this is no table's name. */
  public static Optional<String> bareName(String table) {
    return TableName.parse(table).map(TableName::name);
  }

  /** Returns the exact names that occur in some SQL. */
  public static List<String> namesIn(String sql) {
    return TableName.identifiers(sql);
  }

  Rule on(List<String> path) {
    return new Rule(
        TableName.parse(table).orElseGet(() -> new TableName(List.of(), table)).on(path),
        columns.stream().map(column -> bareName(column).orElse(column)).toList(),
        (row, followed) ->
            keys.apply(new ChangedRow(row.before(), row.after(), followed.rewritesRows()))
                .map(all -> all.stream().map(key -> key.stored).toList()));
  }
}
