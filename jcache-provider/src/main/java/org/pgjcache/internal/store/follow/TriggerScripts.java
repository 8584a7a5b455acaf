package org.pgjcache.internal.store.follow;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.pgjcache.internal.config.TableName;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.connection.SqlFiles;

/** Writes the statements that make and remove a table's triggers. It needs no database. */
public record TriggerScripts(Names names) {
  private static final String FOLLOW = SqlFiles.read("follow/follow");
  private static final String UNFOLLOW = SqlFiles.read("follow/unfollow");

  /** Has the trigger log these columns, besides any that it does. */
  public String follow(TableName table, List<String> columns) {
    return fill(FOLLOW, table, array(columns));
  }

  /** Does the same for the columns of the primary key, and of unique and foreign keys. */
  public String followKeys(TableName table) {
    return fill(FOLLOW, table, "NULL");
  }

  public String unfollow(TableName table) {
    return fill(UNFOLLOW, table, "NULL");
  }

  private String fill(String template, TableName table, String columns) {
    return names.sql(
            SqlFiles.fill(
                template,
                Map.of(
                    "table",
                    Names.literal(table.name()),
                    "schemas",
                    table.schemas().isEmpty()
                        ? "pg_catalog.current_schemas(false)::text[]"
                        : array(table.schemas()),
                    "columns",
                    columns)))
        + "\n";
  }

  private static String array(List<String> texts) {
    return texts.stream()
        .map(Names::literal)
        .collect(Collectors.joining(", ", "ARRAY[", "]::text[]"));
  }
}
