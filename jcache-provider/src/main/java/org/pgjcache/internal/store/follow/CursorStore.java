package org.pgjcache.internal.store.follow;

import java.util.Collection;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;

/**
 * Writes cursors. Each state that is written is true by itself, so nodes need no lock to share one.
 */
public record CursorStore(Database database) {
  private static final String REGISTER =
      """
      INSERT INTO ${cursors} (id, birth, basis, snapshot, withheld, suspects, sources, tables)
      VALUES (?, ?, 0, pg_current_snapshot(), '{}', '{}', ?::bigint[], ?::text[]) ON CONFLICT DO NOTHING""";

  private static final String MOVE =
      """
      UPDATE ${cursors} SET basis = b, snapshot = s, withheld = ?::text[], suspects = ?::text[]::xid8[], behind_since = NULL
      FROM (SELECT ?::bigint AS b, ?::text::pg_snapshot AS s) given
      WHERE id = ? AND birth = ? AND (basis <> b
        OR (pg_snapshot_xmax(snapshot), (SELECT count(*) FROM pg_snapshot_xip(s))) <= (pg_snapshot_xmax(s), (SELECT count(*) FROM pg_snapshot_xip(snapshot))))""";

  /** Has the log keep these tables' changes from now on, unless it does already. */
  public void register(long id, Collection<FollowedTable> tables) {
    database.repeatable(
        jdbc ->
            jdbc.update(
                REGISTER,
                id,
                ThreadLocalRandom.current().nextLong(),
                tables.stream().mapToLong(FollowedTable::source).toArray(),
                tables.stream()
                    .flatMap(table -> Stream.of(table.name().schemas().get(0), table.name().name()))
                    .toArray(String[]::new)));
  }

  /** Writes a cursor's new state, unless it has been dropped, or another node has got further. */
  public void move(Cursor to) {
    database.repeatable(
        jdbc ->
            jdbc.update(
                MOVE,
                to.withheld().stream().map(Key::text).toArray(String[]::new),
                to.suspects().stream().map(String::valueOf).toArray(String[]::new),
                to.basis(),
                to.snapshot().text(),
                to.id(),
                to.birth()));
  }
}
