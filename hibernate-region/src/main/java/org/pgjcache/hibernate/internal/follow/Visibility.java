package org.pgjcache.hibernate.internal.follow;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.hibernate.persister.entity.EntityPersister;

/**
 * What decides whether Hibernate sees an entity's row, where soft deletes or a restriction hide
 * some.
 *
 * @param columns those of the root's table that do
 * @param tables those in which any change may
 */
record Visibility(List<String> columns, Set<String> tables) {

  private static final Pattern HARMLESS =
      Pattern.compile(
          "(?i)'[^']*'|\\b(?:and|or|not|is|null|true|false|in|like|between|\\d+)\\b|[\\s(),.<>=!-]");

  static Visibility of(EntityPersister entity) {
    var columns = new ArrayList<String>();
    var tables = new TreeSet<>(Subqueries.inRestriction(entity));
    if (entity.getSoftDeleteMapping() != null) {
      columns.add(entity.getSoftDeleteMapping().getColumnName());
    }
    HiddenSql.restricting(entity)
        .filter(
            sql ->
                HARMLESS
                    .matcher(HiddenSql.COLUMN.matcher(sql).replaceAll(" "))
                    .replaceAll("")
                    .isEmpty())
        .ifPresentOrElse(
            sql ->
                HiddenSql.COLUMN
                    .matcher(sql)
                    .results()
                    .forEach(column -> columns.add(column.group(1))),
            () -> tables.addAll(MappedTables.of(entity)));
    return new Visibility(columns.stream().distinct().toList(), tables);
  }

  /** Returns dependencies that outdate all entries when a row of the entity is hidden or shown. */
  List<Followed.Dependency> outdatingAll(EntityPersister entity) {
    var all = new ArrayList<Followed.Dependency>();
    if (!columns.isEmpty()) {
      MappedTables.keyed(entity)
          .forEach(
              (table, id) -> {
                if (isIn(table, entity)) {
                  all.add(
                      Followed.Dependency.wholeOn(table, id, Followed.Matters.DEPARTURES, columns));
                }
              });
    }
    tables.forEach(table -> all.add(Followed.Dependency.whole(table)));
    return all;
  }

  /** Returns whether this table of the entity's has the columns. */
  static boolean isIn(String table, EntityPersister entity) {
    return MappedTables.isUnion(entity)
        || table.equals(entity.getRootEntityDescriptor().getMappedTableDetails().getTableName());
  }
}
