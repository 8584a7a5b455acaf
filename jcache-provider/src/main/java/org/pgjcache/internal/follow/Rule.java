package org.pgjcache.internal.follow;

import java.util.List;
import java.util.Optional;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.TableName;
import org.pgjcache.internal.store.follow.FollowedTable;
import org.pgjcache.internal.store.follow.RowChange;

/**
 * What a change to one table outdates.
 *
 * @param columns those that the keys are made from; with none, each change outdates everything
 */
public record Rule(TableName table, List<String> columns, Keys keys) {
  /** Maps a row to keys. */
  public interface Keys {
    /**
     * Returns nothing if it cannot tell.
     *
     * @param row has the rule's columns, in their order
     */
    Optional<List<Key>> of(RowChange row, FollowedTable table);
  }
}
