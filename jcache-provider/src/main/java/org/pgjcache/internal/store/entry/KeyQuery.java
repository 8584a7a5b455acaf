package org.pgjcache.internal.store.entry;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyText;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Session;

/** The statement that reads some keys. */
final class KeyQuery {
  private static final String ONE =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL, timestamptz_send(${expires}), fence,
        timestamptz_send(updated_at), timestamptz_send(statement_timestamp()), substr(key_data, 1, ?), holders, ?::bigint
      FROM ${entries} WHERE namespace = ?::text AND key = ?::text""";

  /**
   * The planner cannot turn this into a scan of the namespace, however small it takes that to be.
   */
  private static final String MANY =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL, timestamptz_send(${expires}), fence,
        timestamptz_send(updated_at), timestamptz_send(statement_timestamp()), substr(key_data, 1, ?), holders, asked, ?::bigint
      FROM (SELECT ?::text AS ns, unnest(?::text[]) AS asked) given,
      LATERAL (SELECT key_data, value, updated_at, expires_at, fence, holders FROM ${entries} WHERE namespace = ns AND key = asked OFFSET 0) entry""";

  /** Citus must see the keys to find their shards, and plans each statement anew. */
  private static final String MANY_DISTRIBUTED =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL, timestamptz_send(${expires}), fence,
        timestamptz_send(updated_at), timestamptz_send(statement_timestamp()), substr(key_data, 1, ?), holders, key, ?::bigint
      FROM ${entries} WHERE namespace = ?::text AND key = ANY (?::text[])""";

  /** No field of PostgreSQL's is larger. */
  private static final int WHOLE = 1 << 30;

  private final boolean distributed;
  private final String namespace;
  private final Map<String, Key> asked;

  /** Rows keep the caller's own key, which later look-ups can often recognize by identity. */
  KeyQuery(Session session, String namespace, List<Key> keys) {
    this.distributed = session.isDistributed();
    this.namespace = namespace;
    asked = new LinkedHashMap<>(2 * keys.size());
    keys.forEach(key -> asked.putIfAbsent(key.text(), key));
  }

  int size() {
    return asked.size();
  }

  List<Row> run(Jdbc jdbc, int mostBytes) throws SQLException {
    return jdbc.query(sql(), this::row, arguments(mostBytes, WHOLE));
  }

  String sql() {
    return asked.size() == 1 ? ONE : distributed ? MANY_DISTRIBUTED : MANY;
  }

  /** A larger value is left out, and a larger key is cut short. */
  Object[] arguments(int mostBytes, int mostKeyBytes) {
    String[] texts = asked.keySet().toArray(String[]::new);
    // A string needs no stored key to vouch for it, and a long one's would be large.
    boolean withKeys = false;
    for (String text : texts) {
      withKeys |= !KeyText.isString(text);
    }
    return new Object[] {
      mostBytes,
      withKeys ? mostKeyBytes : 0,
      Jdbc.ECHO,
      namespace,
      texts.length == 1 ? texts[0] : texts
    };
  }

  Row row(ResultSet row) throws SQLException {
    return ownedRow(
        asked.size() == 1
            ? asked.values().iterator().next()
            : requireNonNull(asked.get(row.getString(9))),
        row);
  }

  /** Gives the row's key the data that is stored with it, in place of the caller's. */
  static Row ownedRow(Key key, ResultSet row) throws SQLException {
    byte[] data = row.getBytes(7);
    return Columns.row(
        data == null && key.data().length == 0
            ? key
            : key.withData(requireNonNullElse(data, new byte[0])),
        row,
        Tags.among(row.getArray(8)));
  }
}
