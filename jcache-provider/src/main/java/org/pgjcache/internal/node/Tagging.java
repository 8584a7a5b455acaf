package org.pgjcache.internal.node;

import java.util.Collection;
import java.util.List;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.feed.EventInbox;
import org.pgjcache.internal.feed.Subscription;
import org.pgjcache.internal.near.HeardTags;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.entry.Tags;
import org.pgjcache.internal.store.feed.EventStore;
import org.pgjcache.internal.store.feed.Interest;

/**
 * A node's part in tags: it invalidates them by moving their marks, and hears of that for its
 * tagged copies.
 */
public final class Tagging {
  private static final Change LOCK = onMarks(Change.Action.LOCK);
  private static final Change UNLOCK = onMarks(Change.Action.UNLOCK);

  private final Node node;
  private final HeardTags heard;
  private @Nullable Namespace marks;
  private @Nullable Subscription hearing;

  Tagging(Node node) {
    this.node = node;
    this.heard =
        new HeardTags(
            () -> hearing().wantCopies(Interest.FILTER), node.database().settings().idleTimeout());
  }

  /** Returns tags by their names, added to some. */
  public Tags named(Tags some, Collection<String> names) {
    if (node.database().isDistributed() && !names.isEmpty()) {
      throw new CacheException(
          "Tags cannot be used on a table that Citus distributes, as a shard cannot see their marks");
    }
    return some.and(node.settings().prefix(), names);
  }

  /**
   * Outdates all that has these tags or is being loaded with them, and waits until every node has
   * heard. Until then a load may read a tagged copy on a node that has not, so the tags are locked.
   */
  public void invalidate(Tags tags) {
    unlock(tags, lock(tags));
  }

  /**
   * Does the same, and goes on doing so until they are unlocked or the lock lapses. Returns its
   * holder.
   */
  public long lock(Tags tags) {
    long holder = FenceWriter.newHolder(node.database());
    write(LOCK.heldBy(holder), tags);
    return holder;
  }

  public void unlock(Tags tags, long holder) {
    write(UNLOCK.heldBy(holder), tags);
  }

  /** Returns whether one of an entry's tags has been invalidated since this time, or is locked. */
  public boolean wasInvalidatedSince(Tags tags, long micros) {
    return !tags.isEmpty()
        && marks().reader().probeAll(node.database(), tags.marks()).stream()
            .anyMatch(mark -> mark.fence() >= micros);
  }

  HeardTags heard() {
    return heard;
  }

  private void write(Change change, Tags tags) {
    Namespace namespace = marks();
    for (List<EncodedEntry> batch :
        Batches.of(tags.marks().stream().map(EncodedEntry::of).toList(), EncodedEntry::size)) {
      namespace.await(namespace.write(node.database(), change, batch).tickets());
    }
  }

  /**
   * It has no subscription of its own, so this node is told of an invalidation as the others are.
   */
  private synchronized Namespace marks() {
    if (marks == null) {
      marks = new Namespace(node, node.settings().anyCache().bare(Names.TAGS));
    }
    return marks;
  }

  private synchronized Subscription hearing() {
    if (hearing == null) {
      var noEvents =
          new EventInbox(
              marks().settings(),
              new EventStore(node.database(), node.id(), Names.TAGS),
              marks().counts(),
              node.workers());
      hearing = node.feed().subscribe(Names.TAGS, heard, noEvents);
    }
    return hearing;
  }

  private static Change onMarks(Change.Action action) {
    return Change.of(action, Change.Condition.ANY)
        .with(Change.Option.SILENT)
        .with(Change.Option.OF_MARKS);
  }
}
