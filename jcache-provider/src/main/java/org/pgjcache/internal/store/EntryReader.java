package org.pgjcache.internal.store;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Optional;
import org.pgjcache.internal.codec.Key;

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

  /** Reads values of up to {@code limit} bytes. */
  public EntryReader(String namespace, int limit) {
    this.namespace = namespace;
    this.limit = limit;
  }

  /** A live row with its times. */
  public record Timed(Row row, Instant createdAt, Instant updatedAt, Optional<Instant> expiresAt) {}

  /** Returns the rows that one batch of keys has, live or not. */
  public List<Row> find(Session session, List<Key> keys) {
    if (keys.size() == 1) {
      return session.read(
          jdbc ->
              jdbc.query(ONE, row -> row(keys.get(0), row), limit, namespace, keys.get(0).text()));
    }
    return session.read(
        jdbc ->
            jdbc.query(
                MANY,
                row -> row(Key.of(row.getString(5)), row),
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
