package org.pgjcache.internal.store.connection;

import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pgjcache.internal.base.Messages;

/**
 * The names of one installation's tables and functions, which SQL templates refer to as <code>
 * ${entries}</code> and so on.
 */
public final class Names {
  /** The version of the tables, functions, keys and values that this release reads and writes. */
  public static final int FORMAT = 1;

  private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{(\\w+)}");

  private final String schema;
  private final String table;
  private final Map<String, String> rendered = new ConcurrentHashMap<>();

  public Names(String schema, String table) {
    this.schema = schema;
    this.table = table;
  }

  /** Returns the entry table's name for a message. */
  @Override
  public String toString() {
    return Messages.quote(schema) + "." + Messages.quote(table);
  }

  public String schema() {
    return schema;
  }

  public String table() {
    return table;
  }

  public String sql(String template) {
    String sql = rendered.get(template);
    if (sql == null) {
      sql =
          PLACEHOLDER
              .matcher(template)
              .replaceAll(placeholder -> Matcher.quoteReplacement(expand(placeholder.group(1))));
      rendered.put(template, sql);
    }
    return sql;
  }

  /**
   * Quotes an identifier. Unusual characters become Unicode escapes, so that it is also safe inside
   * a function's body.
   */
  public static String quote(String identifier) {
    if (identifier.matches("\\w+")) {
      return '"' + identifier + '"';
    }
    return "U&\"" + escape(identifier) + '"';
  }

  private static String escape(String text) {
    var escaped = new StringBuilder();
    text.codePoints()
        .forEach(
            point ->
                escaped.append(
                    Character.isLetterOrDigit(point) || point == '_'
                        ? Character.toString(point)
                        : String.format(Locale.ROOT, "\\+%06X", point)));
    return escaped.toString();
  }

  private String expand(String placeholder) {
    return switch (placeholder) {
      case "format" -> Integer.toString(FORMAT);
      // The first half of our advisory lock keys: "pgjc" in ASCII.
      case "barrier" -> Integer.toString(0x70676A63);
      case "fence_retention" -> "interval '5 minutes'";
      case "schema" -> quote(schema);
      case "entries" -> quote(schema) + "." + quote(table);
      case "entries_literal" ->
          "format('%I.%I', U&'" + escape(schema) + "', U&'" + escape(table) + "')";
      case "entries_pkey", "entries_expiry" ->
          quote(table + placeholder.substring("entries".length()));
      case "nodes_pkey", "subscriptions_pkey", "events_pkey" -> quote(table + "_" + placeholder);
      default -> quote(schema) + "." + quote(table + "_" + placeholder);
    };
  }
}
