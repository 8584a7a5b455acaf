package org.pgjcache.internal.store.follow;

import java.util.Set;

/** A row of the cursors table, whose file says what each part means. */
public record Cursor(long id, long birth, long basis, Snapshot snapshot, Set<Long> suspects) {}
