package org.pgjcache.internal.node;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.CleanUpMode;
import org.pgjcache.ErrorMode;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Patience;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.feed.Subscription;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.near.NearCache;
import org.pgjcache.internal.near.TableRead;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.EntryReader;
import org.pgjcache.internal.store.entry.EntryWriter;
import org.pgjcache.internal.store.entry.KeyWrite;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.Row;

/**
 * Reads a namespace by key: from the near cache and then the table, or inside a transaction
 * straight from its connection.
 */
public final class Lookups {
  private final CacheSettings cache;
  private final Database database;
  private final Sweeper sweeper;
  private final EntryReader reader;
  private final EntryWriter writer;
  private final NearCache near;
  private final Counts counts;
  private final Subscription subscription;
  private final Following following;

  Lookups(Namespace namespace, Node node, NearCache near, Subscription subscription) {
    cache = namespace.settings();
    database = node.database();
    sweeper = node.sweeper();
    reader = namespace.reader();
    writer = namespace.writer();
    this.near = near;
    counts = near.counts();
    this.subscription = subscription;
    following = namespace.following();
  }

  /** Returns the key's live entry. */
  public @Nullable Copy get(Session session, Key key) {
    if (isBehind(1) || isWithheld(key)) {
      return null;
    }
    if (session instanceof Database) {
      Copy copy = near.find(key);
      if (copy != null) {
        counts.nearHits.increment();
        return copy;
      }
      if (isRuledOut(key)) {
        return null;
      }
    }
    return fetch(session, List.of(key)).get(key);
  }

  public Map<Key, Copy> getAll(Session session, Collection<Key> keys) {
    if (isBehind(keys.size())) {
      return Map.of();
    }
    var found = new HashMap<Key, Copy>();
    var missing = new ArrayList<Key>();
    for (Key key : keys) {
      if (isWithheld(key)) {
        continue;
      }
      Copy copy = session instanceof Database ? near.find(key) : null;
      if (copy != null) {
        counts.nearHits.increment();
        found.put(key, copy);
      } else if (!(session instanceof Database && isRuledOut(key))) {
        missing.add(key);
      }
    }
    Batches.of(missing, key -> 0).forEach(batch -> found.putAll(fetch(session, batch)));
    return found;
  }

  public boolean contains(Session session, Key key) {
    if (isBehind(1) || isWithheld(key)) {
      return false;
    }
    if (session instanceof Database) {
      if (near.find(key) != null) {
        counts.nearHits.increment();
        return true;
      }
      if (isRuledOut(key)) {
        return false;
      }
      near.join(subscription);
    }
    boolean found = readOrMiss(session, () -> reader.probe(session, key).isPresent(), false);
    (found ? counts.tableHits : counts.tableMisses).increment();
    return found;
  }

  /** Runs a read of one entry, as {@link #orMiss} does. */
  public <T> Optional<T> find(Session session, Key key, Supplier<Optional<T>> read) {
    return orMiss(session, () -> isWithheld(key) ? Optional.empty() : read.get(), Optional.empty());
  }

  /** Returns the local copy, without counting a hit. */
  public @Nullable Copy peek(Key key) {
    return following.isServing() && !following.withholds(key) ? near.find(key) : null;
  }

  /** Reads one batch from the table, and keeps copies of what it finds. */
  public Map<Key, Copy> fetch(Session session, List<Key> keys) {
    return fetch(session, keys, Row::isLive, row -> {});
  }

  /** Does the same for the rows that are wanted, and reports the others. */
  public Map<Key, Copy> fetch(
      Session session, List<Key> keys, Predicate<Row> wanted, Consumer<Row> others) {
    return keys.size() == 1 && session instanceof Database
        ? near.refill(keys.get(0), () -> readTable(session, keys, wanted, others))
        : readTable(session, keys, wanted, others);
  }

  private Map<Key, Copy> readTable(
      Session session, List<Key> keys, Predicate<Row> wanted, Consumer<Row> others) {
    boolean shared = session instanceof Database;
    if (shared) {
      near.join(subscription);
    }
    TableRead read = shared ? near.beginRead(keys) : TableRead.withoutCopies(keys);
    EntryReader.Found rows =
        readOrMiss(session, () -> read.run(reader, session), EntryReader.Found.NOTHING);
    Map<Key, Copy> found = read.keep(rows, wanted);
    var expired = new ArrayList<EncodedEntry>(0);
    for (Row row : rows.rows()) {
      if (!found.containsKey(row.key())) {
        others.accept(row);
        if (shared && row.value() != null && cache.cleanUp() == CleanUpMode.ON_READ) {
          expired.add(EncodedEntry.of(row.key()));
        }
      }
    }
    counts.tableHits.add(found.size());
    counts.tableMisses.add((long) keys.size() - found.size());
    if (!expired.isEmpty()) {
      expired.sort(Comparator.comparing(EncodedEntry::key));
      orMiss(
          session,
          () ->
              writer
                  .apply(database, 0, Sweeper.EXPIRE, KeyWrite.of(Sweeper.EXPIRE, expired))
                  .results(),
          List.<Result>of());
    }
    return found;
  }

  /**
   * Runs a read, or yields the miss if the database is unreachable and this cache is set to miss
   * then.
   */
  public <T> T orMiss(Session session, Supplier<T> read, T miss) {
    sweeper.noteUse();
    if (isBehind(1)) {
      return miss;
    }
    if (cache.onError() == ErrorMode.THROW || !(session instanceof Database)) {
      return read.get();
    }
    try {
      if (!database.isDown()) {
        return read.get();
      }
    } catch (CacheUnavailableException e) {
      // The database has logged the outage.
    }
    counts.outageMisses.increment();
    return miss;
  }

  /** Does the same for a statement, which under that setting does not wait for a locked table. */
  public <T> T readOrMiss(Session session, Supplier<T> statement, T miss) {
    return orMiss(
        session,
        cache.onError() == ErrorMode.THROW
            ? statement
            : () -> Patience.forLocks(new Deadline(Duration.ZERO), statement),
        miss);
  }

  private boolean isBehind(int reads) {
    if (following.mayServe()) {
      return false;
    }
    counts.outageMisses.add(reads);
    return true;
  }

  private boolean isWithheld(Key key) {
    boolean withheld = following.withholds(key);
    if (withheld) {
      counts.outageMisses.increment();
    }
    return withheld;
  }

  private boolean isRuledOut(Key key) {
    boolean absent = near.rulesOut(key);
    if (absent) {
      counts.filterHits.increment();
    }
    return absent;
  }
}
