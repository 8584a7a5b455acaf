package org.pgjcache.hibernate.internal.follow;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.pgjcache.internal.region.TableRule;

/** Finds mapped tables in SQL. Any word that could be one's name counts. */
final class TableNames {
  private final Set<String> all;
  private final Map<String, List<String>> byName;

  TableNames(Set<String> tables) {
    all = tables;
    byName =
        tables.stream()
            .collect(Collectors.groupingBy(table -> TableRule.bareName(table).orElse(table)));
  }

  /**
   * Returns those that a query may read. A view, a partition or a function may read any of them.
   */
  Set<String> readBy(String query) {
    Set<String> named = in(query);
    return !named.isEmpty()
            && FromClauses.sourcesIn(query).stream()
                .allMatch(source -> byName.containsKey(TableRule.bareName(source).orElse(source)))
        ? named
        : all;
  }

  Set<String> in(String sql) {
    return TableRule.namesIn(sql).stream()
        .flatMap(name -> byName.getOrDefault(name, List.of()).stream())
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
