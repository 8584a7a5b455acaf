package org.pgjcache.internal.store.follow;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A row of the change log.
 *
 * @param columns none if the whole table counts as changed
 * @param before their values as text, or none for an insert
 * @param after likewise, or none for a delete
 */
public record RowChange(
    long transaction,
    long source,
    List<String> columns,
    List<@Nullable String> before,
    List<@Nullable String> after) {
  /** Returns the change with just these columns, in this order, unless some are not logged. */
  public Optional<RowChange> narrowedTo(List<String> wanted) {
    return wanted.isEmpty() || !columns.containsAll(wanted)
        ? Optional.empty()
        : Optional.of(
            new RowChange(transaction, source, wanted, pick(before, wanted), pick(after, wanted)));
  }

  private List<@Nullable String> pick(List<@Nullable String> values, List<String> wanted) {
    var picked = new ArrayList<@Nullable String>(wanted.size());
    if (!values.isEmpty()) {
      wanted.forEach(column -> picked.add(values.get(columns.indexOf(column))));
    }
    return picked;
  }
}
