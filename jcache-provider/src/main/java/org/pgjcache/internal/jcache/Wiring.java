package org.pgjcache.internal.jcache;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.KeyLocks;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.event.Listeners;
import org.pgjcache.internal.jcache.integration.ExpiryRule;
import org.pgjcache.internal.jcache.integration.Integrations;
import org.pgjcache.internal.jcache.integration.WriteThrough;
import org.pgjcache.internal.jcache.management.Statistics;
import org.pgjcache.internal.jcache.read.LoaderReads;
import org.pgjcache.internal.jcache.read.Loads;
import org.pgjcache.internal.jcache.read.Reads;
import org.pgjcache.internal.jcache.read.Refreshes;
import org.pgjcache.internal.jcache.read.Scans;
import org.pgjcache.internal.jcache.write.AccessExpiry;
import org.pgjcache.internal.jcache.write.ClaimedWrites;
import org.pgjcache.internal.jcache.write.Claimer;
import org.pgjcache.internal.jcache.write.GuardedWrites;
import org.pgjcache.internal.jcache.write.KeyWaits;
import org.pgjcache.internal.jcache.write.Processors;
import org.pgjcache.internal.jcache.write.WritePath;
import org.pgjcache.internal.jcache.write.Writes;
import org.pgjcache.internal.node.Claims;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Tags;

/** Puts one cache's operations together, giving each class just what it uses. */
final class Wiring<K, V> {
  private final Namespace namespace;
  private final Claims claims;
  private final TypedEntries<K, V> entries;
  private final Statistics statistics;
  private final Listeners<K, V> listeners;
  private final Integrations<K, V> integrations;
  private final KeyWaits waits;
  private final Refreshes refreshes;
  private final KeyLocks queues = new KeyLocks();

  Wiring(
      Node node,
      Namespace namespace,
      TypedEntries<K, V> entries,
      Statistics statistics,
      Listeners<K, V> listeners,
      Integrations<K, V> integrations) {
    this.namespace = namespace;
    this.claims = node.claims();
    this.entries = entries;
    this.statistics = statistics;
    this.listeners = listeners;
    this.integrations = integrations;
    this.waits = new KeyWaits(namespace, claims, node.database().settings().lockTimeout());
    this.refreshes = new Refreshes(namespace.settings(), node.workers(), node.reloads());
  }

  Operations<K, V> operationsOn(Session session, Tags tags) {
    return operationsOn(session, entries, integrations.writeThrough(), tags);
  }

  /**
   * Does the same for a caller that has its own view of the values, and tells the writer itself.
   */
  Operations<K, V> operationsOn(
      Session session, TypedEntries<K, V> entries, @Nullable WriteThrough<K, V> writer, Tags tags) {
    ExpiryRule rule = integrations.expiryRule();
    var path = new WritePath(namespace, session, statistics, listeners, waits, tags);
    var accessExpiry = new AccessExpiry(namespace, rule, path);
    var claimer =
        new Claimer(namespace, entries.values(), claims, queues, waits, path, Batches.MOST_KEYS);
    var claimed = new ClaimedWrites<>(claimer, entries, rule, writer);
    var writes = new Writes<>(path, claimed, entries, rule, accessExpiry, statistics, waits);
    var reads = new Reads<>(namespace, session, entries, accessExpiry, statistics);
    var loads = new Loads<>(namespace, session, claimer, entries, rule, refreshes);
    return new Operations<>(
        session,
        reads,
        new LoaderReads<>(reads, loads, integrations.readThrough()),
        loads,
        writes,
        new GuardedWrites(path, namespace.floor(), rule),
        new Processors<>(
            session,
            claimed,
            entries,
            rule,
            statistics,
            namespace.counts().loads(),
            integrations.readThrough()),
        new Scans<>(namespace, session, entries, writes, accessExpiry, statistics));
  }
}
