package org.pgjcache.internal.node;

import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyText;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.feed.Acknowledgements;
import org.pgjcache.internal.feed.EventInbox;
import org.pgjcache.internal.feed.Subscription;
import org.pgjcache.internal.near.KeySource;
import org.pgjcache.internal.near.NearCache;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.EntryReader;
import org.pgjcache.internal.store.entry.EntryScanner;
import org.pgjcache.internal.store.entry.EntryWriter;
import org.pgjcache.internal.store.entry.KeyWrite;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.SweepStore;
import org.pgjcache.internal.store.entry.Ticket;
import org.pgjcache.internal.store.entry.WriteResults;
import org.pgjcache.internal.store.feed.AckStore;
import org.pgjcache.internal.store.feed.Event;
import org.pgjcache.internal.store.feed.EventStore;
import org.pgjcache.internal.store.feed.Interest;

/**
 * One cache's rows, as bytes. Its writes keep every node's near cache right, and inside a
 * transaction go straight to its connection.
 */
public final class Namespace implements AutoCloseable {
  private final Node node;
  private final CacheSettings cache;
  private final Database database;
  private final EntryReader reader;
  private final EntryScanner scanner;
  private final EntryWriter writer;
  private final NearCache near;
  private final Counts counts;
  private final EventInbox inbox;
  private final Subscription subscription;
  private final AckStore ackStore;
  private final Acknowledgements acknowledgements;
  private final SizeBound bound;
  private final Floor floor;
  private final Following following;
  private final Lookups lookups;

  Namespace(Node node, CacheSettings cache) {
    this.node = node;
    this.cache = cache;
    database = node.database();
    reader = new EntryReader(cache.name(), ValueCodec.readLimit(cache));
    scanner = new EntryScanner(cache.name(), ValueCodec.readLimit(cache));
    writer = new EntryWriter(cache.name(), node.id());
    near = node.nearCaches().open(cache, new AllKeys(scanner, database));
    counts = near.counts();
    inbox =
        new EventInbox(
            cache, new EventStore(database, node.id(), cache.name()), counts, node.workers());
    subscription = node.feed().subscribe(cache.name(), near, inbox);
    ackStore = node.ackStore();
    acknowledgements = new Acknowledgements(cache, ackStore, counts);
    bound = new SizeBound(cache, database, node.workers(), this::evict);
    following = new Following(cache, database, node.follower());
    floor = new Floor(this, database, subscription::incarnation);
    lookups = new Lookups(this, node, near, subscription);
  }

  public CacheSettings settings() {
    return cache;
  }

  public Counts counts() {
    return counts;
  }

  public EntryReader reader() {
    return reader;
  }

  public EntryScanner scanner() {
    return scanner;
  }

  public EntryWriter writer() {
    return writer;
  }

  public Following following() {
    return following;
  }

  public Floor floor() {
    return floor;
  }

  public Lookups lookups() {
    return lookups;
  }

  /**
   * Applies a change to one batch of distinct keys, in key order. The caller must {@link #await}
   * the tickets.
   */
  public WriteResults write(Session session, Change change, List<EncodedEntry> entries) {
    return writeEach(session, change, KeyWrite.of(change, entries));
  }

  /**
   * Does the same with each key's own token and operand. No copy outlives it, even if its outcome
   * is unknown.
   */
  public WriteResults writeEach(Session session, Change change, List<KeyWrite> writes) {
    if (change.action() == Change.Action.DELETE) {
      floor.layIfWanted();
    }
    node.sweeper().noteUse();
    long start = System.nanoTime();
    List<Key> keys =
        writes.size() == 1
            ? List.of(writes.get(0).key())
            : writes.stream().map(KeyWrite::key).toList();
    NearCache.OwnWrite write = near.beginWrite(keys);
    try {
      WriteResults written =
          writer.apply(
              session, subscription.incarnation(), following.restrict(session, change), writes);
      for (int place = 0; place < keys.size(); place++) {
        Result result = written.results().get(place);
        if (result.kind().stored()) {
          bound.noteWrite(writes.get(place).entry().size());
        }
        // A transaction's changes reach this node as they reach the others: by the feed, once
        // committed.
        if (session instanceof Database && result.kind().outdatesCopies()) {
          write.noteResult(place, result);
        }
      }
      if (session instanceof Transaction transaction) {
        node.outbox().relayAfter(transaction.id());
      } else if (written.tickets().stream().anyMatch(Ticket::isInOutbox)) {
        node.outbox().relay();
      }
      return written;
    } catch (RuntimeException | Error e) {
      // The write may have happened, or may yet, and this node would not be told.
      subscription.restart();
      if (subscription.isListening() && e instanceof CacheUnavailableException) {
        inbox.noteGap("the outcome of a write by this node is unknown");
      }
      throw e;
    } finally {
      write.end();
      counts.stores().addSince(start);
    }
  }

  /** Keeps all loads that overlap the transaction, from now on, from being stored. */
  void overtakeLoads(Transaction transaction) {
    writer.overtakeLoads(transaction);
    node.outbox().relayAfter(transaction.id());
  }

  /** Forgets this node's copy of a key. */
  public void drop(Key key) {
    near.drop(key);
  }

  /** Counts a value of this size towards the size bound. */
  public void noteStored(long bytes) {
    bound.noteWrite(bytes);
  }

  /** Waits until other nodes have heard of these writes. */
  public void await(List<Ticket> tickets) {
    tickets.forEach(acknowledgements::await);
  }

  /** Holds back a writer that is outrunning eviction. */
  public void awaitRoom() {
    bound.awaitRoom();
  }

  /**
   * Has every node, this one too, drop these keys or, with none, catch up with all that has
   * committed.
   */
  public void announce(List<Key> keys) {
    node.outbox().relay();
    await(ackStore.announce(cache.name(), subscription.incarnation(), keys));
  }

  /**
   * Sets which events this node hears and who gets them. Returns false if that could not be
   * confirmed in time.
   */
  public boolean listen(Interest events, Consumer<Event> recipient) {
    inbox.deliverTo(recipient);
    node.sweeper().noteUse();
    return subscription.wantEvents(
        events,
        database.isDown()
            ? Duration.ZERO
            : database.settings().connectTimeout().plus(database.settings().lease()));
  }

  /** Deletes the rows of expired entries, and returns how many. */
  public long cleanUp(Session session) {
    return node.sweeper().sweep(session, SweepStore.Scope.of(cache.name()), deleted -> {});
  }

  @Override
  public void close() {
    following.close();
    subscription.close();
    bound.close();
    node.forget(this);
  }

  <V> ValueCodec<V> newCodec(Class<V> type) {
    return new ValueCodec<>(cache, type, node.graphs());
  }

  boolean isListening() {
    return subscription.isListening();
  }

  private long evict(List<Key> keys) {
    WriteResults written =
        write(
            database,
            Change.of(Change.Action.DELETE, Change.Condition.ANY).with(Change.Option.SILENT),
            keys.stream().sorted().map(EncodedEntry::of).toList());
    long evicted = written.count(Result.Kind.REMOVED);
    counts.evictions.add(evicted);
    return evicted;
  }

  /** Expired rows count too: a write in flight may be extending one, and that is not announced. */
  private record AllKeys(EntryScanner scanner, Database database) implements KeySource {
    @Override
    public long count() {
      return scanner.count(database, KeyText.Range.ALL);
    }

    @Override
    public Stream<List<Key>> pages() {
      return scanner.keys(
          database, KeyText.Range.ALL, EntryScanner.Which.ALL, 10 * Batches.MOST_KEYS);
    }
  }
}
