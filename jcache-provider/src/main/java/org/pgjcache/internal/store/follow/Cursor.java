package org.pgjcache.internal.store.follow;

import java.util.Set;
import org.pgjcache.internal.codec.key.Key;

/** A row of the cursors table, whose file says what each part means. */
public record Cursor(
    long id, long birth, long basis, Snapshot snapshot, Set<Key> withheld, Set<Long> suspects) {}
