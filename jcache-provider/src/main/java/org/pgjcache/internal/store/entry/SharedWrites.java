package org.pgjcache.internal.store.entry;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Uninterruptible;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.Result.Kind;
import org.pgjcache.internal.store.sharing.Coalescer;

/** Lets concurrent writes of one kind, each to a single key, share a statement. */
final class SharedWrites {
  /** Beside a larger value, the cost of a statement hardly counts. */
  private static final int LARGEST = 32 << 10;

  private record Group(Database database, WriteStatement statement) {}

  private final Coalescer<Group, KeyWrite, Optional<WriteResults>> coalescer =
      new Coalescer<>(SharedWrites::sendTogether);

  /** Returns nothing if the write was not made, and its caller must send it alone. */
  Optional<WriteResults> send(Database database, WriteStatement statement, KeyWrite write) {
    // A statement has one expected value, and would count an expired row once for each caller.
    // On Citus, a statement for a few shards costs more than one for each.
    boolean shares =
        write.entry().size() <= LARGEST
            && statement.change().condition() != Condition.EQUAL
            && statement.change().condition() != Condition.EXPIRED
            && !database.isDistributed()
            && !database.at(statement.namespace(), write.key()).hasQueue();
    return shares
        ? coalescer.call(new Group(database, statement), write, database.newAnswerDeadline())
        : Optional.empty();
  }

  /** If a row is locked, each caller goes on alone, so that it holds up no other key. */
  private static List<Optional<WriteResults>> sendTogether(Group group, List<KeyWrite> writes) {
    var order = new Integer[writes.size()];
    Arrays.setAll(order, i -> i);
    Arrays.sort(order, Comparator.comparing(i -> writes.get(i).key()));
    Change change = group.statement().change();
    var sent = new ArrayList<KeyWrite>(writes.size());
    var places = new int[writes.size()];
    var twins = new BitSet();
    for (int i : order) {
      KeyWrite write = writes.get(i);
      if (mergesTwins(change)
          && !sent.isEmpty()
          && sent.get(sent.size() - 1).key().equals(write.key())) {
        twins.set(i);
      } else {
        sent.add(write);
      }
      places[i] = sent.size() - 1;
    }
    Jdbc.Work<Optional<WriteResults>> work =
        jdbc -> jdbc.unlessContended(same -> group.statement().send(same, sent));
    Database database = group.database();
    Supplier<Optional<WriteResults>> statement = () -> group.statement().run(database, work);
    Optional<WriteResults> written =
        writes.size() == 1 ? statement.get() : Uninterruptible.run(database.workers(), statement);
    var answers = new ArrayList<Optional<WriteResults>>(writes.size());
    for (int i = 0; i < writes.size(); i++) {
      int place = places[i];
      KeyWrite twin = twins.get(i) ? writes.get(i) : null;
      answers.add(written.flatMap(all -> answer(all, place, sent.get(place), twin)));
    }
    return answers;
  }

  /**
   * Returns the share of the write that was sent at this place, or of a twin that was left out for
   * it.
   */
  private static Optional<WriteResults> answer(
      WriteResults all, int place, KeyWrite sent, @Nullable KeyWrite twin) {
    Result result = all.results().get(place);
    if (twin != null) {
      // Unequal keys may have the same text.
      result = Arrays.equals(twin.key().data(), sent.key().data()) ? forTwin(result) : null;
    }
    return result == null
        ? Optional.empty()
        : Optional.of(
            new WriteResults(
                List.of(result),
                all.tickets().isEmpty()
                    ? List.of()
                    : all.tickets().get(0).forKeyAt(place, result)));
  }

  /** These functions handle all their keys in one SQL statement, which can meet a row only once. */
  private static boolean mergesTwins(Change change) {
    return change.condition() == Condition.ANY
        && (change.action() == Action.STORE || change.action() == Action.DELETE);
  }

  /**
   * Returns what became of a write that was left out because another had the same key, or null if
   * it must still be made. A put that nobody hears of may count as just overwritten, and a remove
   * as just too late.
   */
  private static @Nullable Result forTwin(Result sent) {
    return switch (sent.kind()) {
      case STORED -> sent;
      case REMOVED, ABSENT -> Result.of(Kind.ABSENT);
      default -> null;
    };
  }
}
