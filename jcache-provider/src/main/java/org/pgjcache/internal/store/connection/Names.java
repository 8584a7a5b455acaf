package org.pgjcache.internal.store.connection;

import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.base.Messages;

/**
 * The names of one installation's tables and functions, which SQL templates refer to as <code>
 * ${entries}</code> and so on.
 */
public final class Names {
  /** The version of the keys, values and protocol. Nodes of one format run side by side. */
  public static final int FORMAT = 1;

  /**
   * Incarnations from here up belong to nodes that record their holdings. Those of release 0.1.0
   * start below 2^62. A column could say the same, but adding one would lock the subscriptions.
   */
  public static final long FIRST_INCARNATION = 3L << 61;

  /** The namespace of the marks of invalidated tags. */
  public static final String TAGS = "\u0001tags";

  private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{(\\w+)}");

  private static final String LAST_TEXT =
      """
      repeat(convert_from(decode(CASE WHEN getdatabaseencoding() = 'UTF8' THEN 'f48fbfbf'
        WHEN getdatabaseencoding() LIKE 'EUC%' THEN 'fefe' ELSE 'ffff' END, 'hex'), getdatabaseencoding()), 401)""";

  /** The columns that every function that writes entries returns. */
  private static final String WRITE_RESULT =
      "outcome text, existed boolean, before bytea, lapsed bytea, after bytea, remaining bigint, posted boolean, clock bigint, ticket bigint[]";

  /**
   * The numbers in a function's parameter {@code hashes}, which has 16 hexadecimal digits for each.
   */
  private static final String PARSED_HASHES =
      "ARRAY(SELECT ('x' || encode(substr(bytes, i, 8), 'hex'))::bit(64)::bigint FROM decode(hashes, 'hex') AS bytes, generate_series(1, length(bytes), 8) AS i)";

  /** The comment on a trigger's function, as an aggregate of the columns that it logs. */
  private static final String FOLLOW_NOTE =
      "concat('Logs for pgjcache:', string_agg(' ' || to_json(attname)::text || ':' || typname, '' ORDER BY attname))";

  private final String schema;
  private final String table;
  private final boolean hasTags;
  private final Map<String, String> rendered = new ConcurrentHashMap<>();

  public Names(String schema, String table) {
    this(schema, table, true);
  }

  private Names(String schema, String table, boolean hasTags) {
    this.schema = schema;
    this.table = table;
    this.hasTags = hasTags;
  }

  /**
   * Returns the names for a distributed table, whose shards could not look at the marks of tags.
   */
  public Names withoutTags() {
    return new Names(schema, table, false);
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

  /** Returns the unquoted name of what templates call <code>${object}</code>. */
  public String of(String object) {
    return object.startsWith("entries")
        ? table + object.substring("entries".length())
        : table + "_" + object;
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
    return "U&\"" + escape(identifier, "\\+%06X") + '"';
  }

  /** Writes text as a string constant, which is likewise safe wherever it stands. */
  public static String literal(String text) {
    return text.matches("[\\w ,()-]*") ? "'" + text + "'" : "E'" + escape(text, "\\U%08X") + "'";
  }

  private static String escape(String text, String form) {
    var escaped = new StringBuilder();
    text.codePoints()
        .forEach(
            point ->
                escaped.append(
                    Character.isLetterOrDigit(point) || point == '_'
                        ? Character.toString(point)
                        : String.format(Locale.ROOT, form, point)));
    return escaped.toString();
  }

  private String expand(String placeholder) {
    return switch (placeholder) {
      case "format" -> Integer.toString(FORMAT);
      // The first half of our advisory lock keys: "pgjc" in ASCII.
      case "barrier" -> Integer.toString(0x70676A63);
      case "key_lock" -> Integer.toString(0x70676A63 + 2);
      case "lease_lock" -> Long.toString(Hashes.of(schema + '.' + table) >>> 33);
      // Sorts after all that a key can hold, in whichever encoding the database has.
      case "last_text" -> LAST_TEXT;
      case "fence_retention" -> "interval '5 minutes'";
      // The key of the row that stands for a whole cache.
      case "floor" -> "(chr(1) || 'floor')";
      case "tags" -> "(chr(1) || 'tags')";
      // An entry's expiry, which has passed if one of its tags was invalidated. No function's body
      // may have this.
      case "expires" ->
          hasTags
              ? "(CASE WHEN (holders[1] < 0) IS NOT TRUE THEN expires_at WHEN "
                  + expand("outdated")
                  + "(holders) THEN 'epoch' ELSE expires_at END)"
              : "expires_at";
      case "first_by_key" -> Long.toString(FIRST_INCARNATION);
      case "on_citus" -> "(to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL)";
      case "write_result" -> WRITE_RESULT;
      case "parsed_hashes" -> PARSED_HASHES;
      case "schema" -> quote(schema);
      // What tells the objects that follow the table "table_name" of the schema "schema_name".
      case "follow_suffix" ->
          "left(encode(sha256(convert_to(to_json(ARRAY[%s, %s, schema_name, table_name])::text, 'UTF8')), 'hex'), 16)"
              .formatted(literal(schema), literal(table));
      case "follow_note" -> FOLLOW_NOTE;
      // The change log's generation, or null; see changes.sql.
      case "generation" ->
          "(SELECT after[1] FROM "
              + expand("changes")
              + " WHERE xid = '0' AND before[1] = xmin::text LIMIT 1)";
      // A constant, which is looked up once for a plan.
      case "backlog_id", "entries_id" ->
          literal(
                  '"'
                      + schema.replace("\"", "\"\"")
                      + "\".\""
                      + of(placeholder.replace("_id", "")).replace("\"", "\"\"")
                      + '"')
              + "::regclass";
      case "entries_literal",
          "revive_literal",
          "changes_literal",
          "backlog_literal",
          "log_change_literal" ->
          "format('%I.%I', "
              + literal(schema)
              + ", "
              + literal(of(placeholder.replace("_literal", "")))
              + ")";
      // A constraint takes the schema of its table.
      default ->
          (placeholder.endsWith("_pkey") ? "" : quote(schema) + ".") + quote(of(placeholder));
    };
  }
}
