package org.pgjcache.internal.store.entry;

import static java.util.Objects.requireNonNull;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.pgjcache.internal.store.connection.DatabaseClock;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.WriteTarget;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Option;
import org.pgjcache.internal.store.entry.Result.Kind;

/**
 * A change as a call of the SQL function that does its job.
 *
 * @param caller who writes, as {@code audience.sql} describes it
 */
record WriteStatement(String namespace, String caller, Change change, DatabaseClock clock) {
  private static final String STORE =
      "SELECT *, ?::bigint FROM ${store}(?::text, ?::jsonb, ?::text[], ?::bigint[], ?::bigint[], ?::bytea[], ?::bytea[], ?, ?, ?::text, ?, ?::text)";
  private static final String REMOVE =
      "SELECT *, ?::bigint FROM ${remove}(?::text, ?::jsonb, ?::text[], ?::bigint[], ?::bigint[], ?::text, ?)";
  private static final String INCREMENT =
      "SELECT *, ?::bigint FROM ${increment}(?::text, ?::jsonb, ?::text[], ?::bigint[], ?::bigint[], ?::bytea[], ?, ?)";
  private static final String CLAIM =
      "SELECT *, ?::bigint FROM ${claim}(?::text, ?::jsonb, ?::text[], ?::bigint[], ?::bytea[], ?::text, ?)";
  private static final String RETIME =
      "SELECT *, ?::bigint FROM ${retime}(?::text, ?::jsonb, ?::text[], ?::bigint[], ?::bigint[], ?::text, ?, ?)";
  private static final String OFFER =
      "SELECT *, ?::bigint FROM ${offer}(?::text, ?::jsonb, ?::text[], ?::bigint[], ?::bigint[], ?::bytea[], ?::bytea[], ?, ?)";
  private static final String LOCK =
      "SELECT *, ?::bigint FROM ${lock}(?::text, ?::jsonb, ?::text[], ?::bigint[], ?::bigint[], ?::bigint[], ?)";
  private static final String UNLOCK =
      "SELECT *, ?::bigint FROM ${unlock}(?::text, ?::jsonb, ?::text[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bytea[], ?, ?)";
  private static final String GUARD =
      "SELECT *, ?::bigint FROM ${guard}(?::text, ?::jsonb, ?::text[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bytea[], ?::bytea[], ?, ?, ?)";
  private static final String EVICT =
      "SELECT *, ?::bigint FROM ${evict}(?::text, ?::jsonb, ?::text[], ?::bigint[])";

  /** Runs work that sends this statement, again after a failure if that does no harm. */
  <T> T run(WriteTarget target, Jdbc.Work<T> work) {
    return change.action().isRepeatable() ? target.repeatable(work) : target.write(work);
  }

  /** Applies the change to these keys, which are in order. */
  WriteResults send(Jdbc jdbc, List<KeyWrite> writes) throws SQLException {
    var entries = new ArrayList<EncodedEntry>(writes.size());
    var tokens = new long[writes.size()];
    var operands = new long[writes.size()];
    for (KeyWrite write : writes) {
      tokens[entries.size()] = write.token();
      operands[entries.size()] = write.operand();
      entries.add(write.entry());
    }
    long[] hashes = Columns.hashes(Columns.keys(entries));
    String condition = change.condition().inSql;
    long onCreate = Columns.lifetime(change.onCreate());
    long onUpdate = Columns.lifetime(change.onUpdate());
    Action action = change.action();
    return switch (action) {
      case STORE, FILL ->
          call(
              jdbc,
              STORE,
              entries,
              hashes,
              tokens,
              Columns.keyData(entries),
              Columns.values(entries),
              onCreate,
              onUpdate,
              condition,
              change.expected(),
              action == Action.FILL
                  ? "fill"
                  : change.has(Option.ONLY_IF_UNHEARD) ? "unheard" : "put");
      case DELETE -> call(jdbc, REMOVE, entries, hashes, tokens, condition, change.expected());
      case INCREMENT ->
          call(
              jdbc,
              INCREMENT,
              entries,
              hashes,
              operands,
              Columns.keyData(entries),
              onCreate,
              onUpdate);
      case CLAIM ->
          call(jdbc, CLAIM, entries, tokens, Columns.keyData(entries), condition, operands[0]);
      case RETIME, TOUCH, RELEASE ->
          call(jdbc, RETIME, entries, hashes, tokens, condition, onUpdate, action == Action.TOUCH);
      case OFFER ->
          call(
              jdbc,
              OFFER,
              entries,
              hashes,
              operands,
              Columns.keyData(entries),
              Columns.values(entries),
              onCreate,
              change.has(Option.MAY_WRITE));
      case EVICT -> call(jdbc, EVICT, entries, hashes);
      case LOCK -> call(jdbc, LOCK, entries, hashes, tokens, operands, change.has(Option.OF_MARKS));
      case UNLOCK ->
          call(
              jdbc,
              UNLOCK,
              entries,
              hashes,
              tokens,
              operands,
              Columns.values(entries),
              onCreate,
              change.has(Option.OF_MARKS));
      case GUARD, UNGUARD ->
          call(
              jdbc,
              GUARD,
              entries,
              hashes,
              tokens,
              operands,
              Columns.keyData(entries),
              Columns.values(entries),
              onCreate,
              onUpdate,
              action == Action.GUARD);
    };
  }

  private WriteResults call(
      Jdbc jdbc, String sql, List<EncodedEntry> entries, Object... particulars)
      throws SQLException {
    Object[] common = {Jdbc.ECHO, namespace, caller, Columns.texts(Columns.keys(entries))};
    Object[] arguments = Arrays.copyOf(common, common.length + particulars.length);
    System.arraycopy(particulars, 0, arguments, common.length, particulars.length);
    long sent = System.nanoTime();
    var results = new ArrayList<Result>(entries.size());
    List<List<Ticket>> tickets =
        jdbc.query(
            sql,
            row -> {
              if (results.size() < entries.size()) {
                results.add(result(row, entries.get(results.size())));
                return List.of();
              }
              if (row.getLong(8) != 0) {
                clock.observe(row.getLong(8), sent);
              }
              return Ticket.read(row, 9);
            },
            arguments);
    return new WriteResults(results, tickets.get(entries.size()));
  }

  private Result result(ResultSet row, EncodedEntry entry) throws SQLException {
    Kind kind = Kind.named(requireNonNull(row.getString(1)));
    byte[] after =
        !kind.stored() && kind != Kind.STILLBORN
            ? null
            : change.action() == Action.INCREMENT ? row.getBytes(5) : entry.value();
    return new Result(
        kind,
        row.getBoolean(2),
        row.getBytes(3),
        row.getBytes(4),
        after,
        Columns.remaining(row, 6),
        row.getBoolean(7),
        row.getLong(8));
  }
}
