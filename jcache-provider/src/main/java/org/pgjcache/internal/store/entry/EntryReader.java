package org.pgjcache.internal.store.entry;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import org.pgjcache.internal.base.Uninterruptible;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyText;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Session;

/** Reads one namespace. No statement here writes. */
public final class EntryReader {
  private static final String ONE =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL,
        (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence,
        (date_part('epoch', statement_timestamp() - updated_at) * 1e6)::bigint,
        CASE WHEN ? THEN key_data END, ?::bigint
      FROM ${entries} WHERE namespace = ?::text AND key = ?::text""";

  /**
   * The planner cannot turn this into a scan of the namespace, however small it takes that to be.
   */
  private static final String MANY =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL,
             (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence,
        (date_part('epoch', statement_timestamp() - updated_at) * 1e6)::bigint,
        CASE WHEN ? THEN key_data END, key, ?::bigint
      FROM (SELECT ?::text AS ns, unnest(?::text[]) AS asked) given,
      LATERAL (SELECT key, key_data, value, updated_at, expires_at, fence FROM ${entries} WHERE namespace = ns AND key = asked OFFSET 0) entry""";

  /** Citus must see the keys to find their shards, and plans each statement anew. */
  private static final String MANY_DISTRIBUTED =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL,
        (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence,
        (date_part('epoch', statement_timestamp() - updated_at) * 1e6)::bigint,
        CASE WHEN ? THEN key_data END, key, ?::bigint
      FROM ${entries} WHERE namespace = ?::text AND key = ANY (?::text[])""";

  private static final String TIMED =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, true,
        (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence,
        (date_part('epoch', statement_timestamp() - updated_at) * 1e6)::bigint,
        key_data, created_at, updated_at, expires_at, ?::bigint
      FROM ${entries} WHERE namespace = ?::text AND key = ?::text
        AND value IS NOT NULL AND (expires_at IS NULL OR expires_at > statement_timestamp())""";

  private final String namespace;
  private final int limit;
  private final Coalescer<Database, Key, List<Row>> gets = new Coalescer<>(this::selectEach);

  /** Reads values of up to {@code limit} bytes. */
  public EntryReader(String namespace, int limit) {
    this.namespace = namespace;
    this.limit = limit;
  }

  /** A live row with its times. */
  public record Timed(Row row, Instant createdAt, Instant updatedAt, Optional<Instant> expiresAt) {}

  /** Returns the rows that one batch of keys has, live or not. */
  public List<Row> find(Session session, List<Key> keys) {
    return keys.size() == 1 && session instanceof Database database
        ? gets.call(database, keys.get(0), database.newAnswerDeadline())
        : select(session, keys, limit);
  }

  private List<List<Row>> selectEach(Database database, List<Key> keys) {
    if (keys.size() == 1) {
      return List.of(select(database, keys, limit));
    }
    List<Row> rows =
        Uninterruptible.run(
            database.workers(), () -> select(database, keys.stream().distinct().toList(), limit));
    var byKey = new HashMap<Key, List<Row>>();
    rows.forEach(row -> byKey.put(row.key(), List.of(row)));
    return keys.stream().map(key -> byKey.getOrDefault(key, List.of())).toList();
  }

  private List<Row> select(Session session, List<Key> keys, int mostBytes) {
    // A string needs no stored key to vouch for it, and a long one's would be large.
    boolean withKeys = false;
    for (Key key : keys) {
      withKeys |= !KeyText.isString(key.text());
    }
    Boolean owned = withKeys;
    if (keys.size() == 1) {
      Key key = keys.get(0);
      return session.read(
          jdbc ->
              jdbc.query(
                  ONE,
                  row -> ownedRow(key, row),
                  mostBytes,
                  owned,
                  Jdbc.ECHO,
                  namespace,
                  key.text()));
    }
    // Copies keep the caller's own key, which later look-ups can often recognize by identity.
    var asked = new HashMap<String, Key>();
    keys.forEach(key -> asked.put(key.text(), key));
    return session.read(
        jdbc ->
            jdbc.query(
                session.isDistributed() ? MANY_DISTRIBUTED : MANY,
                row -> ownedRow(requireNonNull(asked.get(row.getString(7))), row),
                mostBytes,
                owned,
                Jdbc.ECHO,
                namespace,
                Columns.texts(keys)));
  }

  /** Returns the rows that one batch of keys has, without fetching their values. */
  public List<Row> probeAll(Session session, List<Key> keys) {
    return select(session, keys, -1);
  }

  /** Returns the key's row if it is live, without fetching the value. */
  public Optional<Row> probe(Session session, Key key) {
    return probeAll(session, List.of(key)).stream().filter(Row::isLive).findFirst();
  }

  public Optional<Timed> timed(Session session, Key key) {
    return session
        .read(
            jdbc ->
                jdbc.query(
                    TIMED,
                    row ->
                        new Timed(
                            ownedRow(key, row),
                            row.getObject(7, OffsetDateTime.class).toInstant(),
                            row.getObject(8, OffsetDateTime.class).toInstant(),
                            Optional.ofNullable(row.getObject(9, OffsetDateTime.class))
                                .map(OffsetDateTime::toInstant)),
                    limit,
                    Jdbc.ECHO,
                    namespace,
                    key.text()))
        .stream()
        .findFirst();
  }

  /** Gives the row's key the data that is stored with it, in place of the caller's. */
  private static Row ownedRow(Key key, ResultSet row) throws SQLException {
    byte[] data = row.getBytes(6);
    return row(
        data == null && key.data().length == 0
            ? key
            : key.withData(requireNonNullElse(data, new byte[0])),
        row);
  }

  /** Maps the five columns that every query for values starts with. */
  static Row row(Key key, ResultSet row) throws SQLException {
    byte[] value = row.getBytes(1);
    return new Row(
        key,
        value == null && row.getBoolean(2) ? Row.TOO_LARGE : value,
        Columns.remaining(row, 3),
        row.getLong(4),
        row.getLong(5));
  }
}
