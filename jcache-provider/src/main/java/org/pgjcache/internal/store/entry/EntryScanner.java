package org.pgjcache.internal.store.entry;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyText;
import org.pgjcache.internal.store.connection.Session;

/** Walks one namespace along the primary key, a page at a time. */
public final class EntryScanner {

  private static final String KEYS =
      """
      SELECT key, key_data FROM ${entries}
      WHERE namespace = ?::text AND key >= ?::text AND key < ?::text || ${last_text}
        AND (value IS NOT NULL AND (? OR (${expires} <= statement_timestamp()) IS NOT TRUE)
          OR ? AND claim IS NOT NULL AND claimed_until IS NOT NULL)
      ORDER BY key LIMIT ?""";

  private static final String ROWS =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, true, timestamptz_send(expires_at), fence,
        timestamptz_send(updated_at), timestamptz_send(statement_timestamp()), key, key_data
      FROM (
        SELECT *, sum(octet_length(value)) OVER (ORDER BY key) - octet_length(value) AS bytes_before
        FROM (
          SELECT key, key_data, value, updated_at, expires_at, fence FROM ${entries}
          WHERE namespace = ?::text AND key >= ?::text AND key < ?::text || ${last_text}
            AND value IS NOT NULL AND (${expires} <= statement_timestamp()) IS NOT TRUE
          ORDER BY key LIMIT ?) page) sized
      WHERE bytes_before < ? ORDER BY key""";

  private static final String COUNT =
      """
      SELECT count(*) FROM ${entries}
      WHERE namespace = ?::text AND key >= ?::text AND key < ?::text || ${last_text}
        AND value IS NOT NULL AND (${expires} <= statement_timestamp()) IS NOT TRUE""";

  /** Which keys a scan yields. None takes in locks, tombstones or marks. */
  public enum Which {
    LIVE,
    LIVE_OR_CLAIMED,
    ALL
  }

  private final String namespace;
  private final int limit;

  public EntryScanner(String namespace, int limit) {
    this.namespace = namespace;
    this.limit = limit;
  }

  /** Returns the part of a range that follows a key. */
  public static KeyText.Range after(Key key, KeyText.Range range) {
    // Text holds no NUL, so this is the very next one.
    String next = key.text() + '\u0001';
    boolean inside = Arrays.compareUnsigned(next.getBytes(UTF_8), range.from().getBytes(UTF_8)) > 0;
    return inside ? new KeyText.Range(next, range.prefix(), range.exact()) : range;
  }

  /** Returns pages of keys, each fetched when it is asked for. */
  public Stream<List<Key>> keys(Session session, KeyText.Range range, Which which, int pageSize) {
    return pages(
        range,
        key -> key,
        rest ->
            session.read(
                jdbc ->
                    jdbc.query(
                        KEYS,
                        row -> Columns.key(row, 1),
                        namespace,
                        rest.from(),
                        rest.prefix(),
                        which == Which.ALL,
                        which != Which.LIVE,
                        pageSize)));
  }

  /** Returns pages of live rows, each bounded in rows and bytes. */
  public Stream<List<Row>> rows(Session session, KeyText.Range range) {
    return pages(
        range,
        Row::key,
        rest ->
            session.read(
                jdbc ->
                    jdbc.query(
                        ROWS,
                        row -> Columns.row(Columns.key(row, 7), row, Tags.NONE),
                        limit,
                        namespace,
                        rest.from(),
                        rest.prefix(),
                        Batches.MOST_KEYS,
                        Batches.MOST_BYTES)));
  }

  public long count(Session session, KeyText.Range range) {
    return session.survey(jdbc -> jdbc.number(COUNT, namespace, range.from(), range.prefix()));
  }

  private static <T> Stream<List<T>> pages(
      KeyText.Range range, Function<T, Key> keyOf, Function<KeyText.Range, List<T>> fetch) {
    // The seed is a stand-in, so that nothing is fetched before it is asked for.
    return Stream.<Optional<List<T>>>iterate(
            Optional.empty(),
            page -> page.isEmpty() || !page.get().isEmpty(),
            page ->
                Optional.of(
                    fetch.apply(
                        page.map(rows -> after(keyOf.apply(rows.get(rows.size() - 1)), range))
                            .orElse(range))))
        .filter(Optional::isPresent)
        .map(Optional::get);
  }
}
