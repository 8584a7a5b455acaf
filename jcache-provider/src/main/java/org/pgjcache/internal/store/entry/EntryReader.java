package org.pgjcache.internal.store.entry;

import static java.util.Objects.requireNonNull;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;

/** Reads one namespace. No statement here writes. */
public final class EntryReader {
  private static final String ONE =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL,
        (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence
      FROM ${entries} WHERE namespace = ?::text AND key = ?::text""";

  private static final String MANY =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL,
        (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence, key
      FROM ${entries} WHERE namespace = ?::text AND key = ANY (?::text[])""";

  private static final String TIMED =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, true,
        (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence, created_at, updated_at, expires_at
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
        ? gets.call(database, keys.get(0))
        : select(session, keys);
  }

  private List<List<Row>> selectEach(Database database, List<Key> keys) {
    List<Row> rows = select(database, keys);
    if (keys.size() == 1) {
      return List.of(rows);
    }
    var byKey = new HashMap<Key, List<Row>>();
    rows.forEach(row -> byKey.put(row.key(), List.of(row)));
    return keys.stream().map(key -> byKey.getOrDefault(key, List.of())).toList();
  }

  private List<Row> select(Session session, List<Key> keys) {
    if (keys.size() == 1) {
      return session.read(
          jdbc ->
              jdbc.query(ONE, row -> row(keys.get(0), row), limit, namespace, keys.get(0).text()));
    }
    // Copies keep the caller's own key, which later look-ups can often recognize by identity.
    var asked = new HashMap<String, Key>();
    keys.forEach(key -> asked.put(key.text(), key));
    return session.read(
        jdbc ->
            jdbc.query(
                MANY,
                row -> row(requireNonNull(asked.get(row.getString(5))), row),
                limit,
                namespace,
                Columns.texts(keys)));
  }

  /** Returns the key's row if it is live, without fetching the value. */
  public Optional<Row> probe(Session session, Key key) {
    return session
        .read(jdbc -> jdbc.query(ONE, row -> row(key, row), -1, namespace, key.text()))
        .stream()
        .filter(Row::isLive)
        .findFirst();
  }

  public Optional<Timed> timed(Session session, Key key) {
    return session
        .read(
            jdbc ->
                jdbc.query(
                    TIMED,
                    row ->
                        new Timed(
                            row(key, row),
                            row.getObject(5, OffsetDateTime.class).toInstant(),
                            row.getObject(6, OffsetDateTime.class).toInstant(),
                            Optional.ofNullable(row.getObject(7, OffsetDateTime.class))
                                .map(OffsetDateTime::toInstant)),
                    limit,
                    namespace,
                    key.text()))
        .stream()
        .findFirst();
  }

  /** Maps the four columns that every query for values starts with. */
  static Row row(Key key, ResultSet row) throws SQLException {
    byte[] value = row.getBytes(1);
    return new Row(
        key,
        value == null && row.getBoolean(2) ? Row.TOO_LARGE : value,
        Columns.remaining(row, 3),
        row.getLong(4));
  }
}
