package org.pgjcache.internal.framework;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.jcache.TableCacheManager;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.store.entry.Tags;

/**
 * Locks on tags, for as long as their source is being changed. Whatever has a locked tag is absent,
 * so it is safe whatever becomes of the commit, or of this JVM. Locks that are not released lapse.
 */
public final class TagLocks {
  private record Held(Tags tags, long holder, Deadline lapse) {}

  private final Node node;
  private final List<Held> held = new ArrayList<>();

  public TagLocks(PgCacheManager manager) {
    node = manager.unwrap(TableCacheManager.class).node();
  }

  /** Locks tags, and waits until no node serves their entries. */
  public synchronized void lock(Collection<String> names) {
    if (!names.isEmpty()) {
      lock(node.tagging().named(Tags.NONE, names));
    }
  }

  /** Takes the locks anew that might not last through a commit. */
  public synchronized void renewIfAging() {
    held.stream()
        .collect(Collectors.toMap(Held::tags, Held::lapse, (earlier, later) -> later))
        .forEach(
            (tags, lapse) -> {
              if (lapse.elapsedNanos() > lapse.remainingNanos()) {
                lock(tags);
              }
            });
  }

  /** Invalidates the tags once more, and lets their entries be cached again. */
  public synchronized void release() {
    held.forEach(lock -> node.tagging().unlock(lock.tags(), lock.holder()));
    held.clear();
  }

  private void lock(Tags tags) {
    var lapse = new Deadline(node.database().settings().lockTimeout());
    held.add(new Held(tags, node.tagging().lock(tags), lapse));
  }
}
