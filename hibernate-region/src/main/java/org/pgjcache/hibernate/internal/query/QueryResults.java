package org.pgjcache.hibernate.internal.query;

import java.lang.reflect.Field;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hibernate.sql.results.jdbc.spi.JdbcValuesMetadata;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.Region;

/** Looks into a query's result, to spare each session a copy of one that nobody can change. */
final class QueryResults {
  private static final ClassValue<Optional<Field>> ROWS =
      new ClassValue<>() {
        @Override
        protected Optional<Field> computeValue(Class<?> type) {
          return Stream.of(type.getDeclaredFields())
              .filter(field -> field.getName().equals("results") && field.trySetAccessible())
              .findFirst();
        }
      };

  private QueryResults() {}

  /** Returns false, too, if Hibernate keeps its rows in a way that this does not know. */
  static boolean areImmutable(Object results) {
    Field field = ROWS.get(results.getClass()).orElse(null);
    try {
      return field != null
          && field.get(results) instanceof List<?> rows
          && rows.stream().allMatch(QueryResults::isImmutableRow);
    } catch (IllegalAccessException e) {
      return false;
    }
  }

  /** A row of one column may be the bare value, so only a plain array is taken for a row. */
  private static boolean isImmutableRow(@Nullable Object row) {
    return (row != null && row.getClass() == Object[].class)
        ? Stream.of((Object[]) row).allMatch(QueryResults::isImmutable)
        : row instanceof JdbcValuesMetadata || isImmutable(row);
  }

  private static boolean isImmutable(@Nullable Object value) {
    return value == null || Region.isImmutable(value);
  }
}
