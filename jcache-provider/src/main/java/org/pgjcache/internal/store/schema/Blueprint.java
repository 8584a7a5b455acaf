package org.pgjcache.internal.store.schema;

import java.util.List;
import java.util.stream.Stream;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.schema.Definition.Index;
import org.pgjcache.internal.store.schema.Definition.ReplicaIdentity;
import org.pgjcache.internal.store.schema.Definition.Routine;
import org.pgjcache.internal.store.schema.Definition.Routine.Use;
import org.pgjcache.internal.store.schema.Definition.Table;
import org.pgjcache.internal.store.schema.Definition.Trigger;

/**
 * Everything that an installation consists of. Creating, upgrading and repairing are one thing:
 * supplying the parts that a database lacks.
 *
 * <p>To change the schema, edit a function's file, or add a definition with the revision that is
 * not released yet. Never take away or reshape what the last release uses, as its nodes keep
 * running.
 *
 * @param revision rises with each release that changes the schema; release 0.1.0 has 1
 */
record Blueprint(int revision, List<Definition> definitions) {
  /**
   * The function whose body is the installation's revision. Unlike a row it survives a truncation,
   * and unlike a new column it takes no lock and upsets no logical replica.
   */
  static final String STAMP = "cache_revision";

  /** The function that shows an installation with no table left to be ours. */
  static final String TELLTALE = "declare_lease";

  /** That function's comment, which keeps users apart even if all their tables are lost. */
  static final String ISOLATION_NOTE = "Users are isolated";

  /** How the stamp's comment begins, which keeps the tablespace even if all tables are lost. */
  static final String TABLESPACE_NOTE = "Tables belong in tablespace ";

  private static final String UNLESS_OURS =
      "WHEN (current_setting('pgjcache.deleting', true) IS DISTINCT FROM 'on')";

  static final Blueprint CURRENT =
      new Blueprint(
          2,
          List.of(
              new Table("meta", 1, ""),
              new Table("epoch", 1, ""),
              new Table("entries", 1, "namespace, key"),
              new Table("nodes", 1, "node"),
              new Table("subscriptions", 1, "namespace, node"),
              new Table("events", 1, "node, namespace, id"),
              new Table("node_status", 2, "node"),
              new Table("holdings", 2, "key_hash, incarnation, number"),
              new Index("holdings", "holders", 2, "(incarnation)"),
              new Table("outbox", 2, "xid, id"),
              new Table("late_writes", 2, "cache, key_hash, seen_at, xid"),
              new Index("late_writes", "late_by_age", 2, "(seen_at, xid)"),
              new Table("changes", 2, ""),
              new Index("changes", "changes_by_xid", 2, "(xid)"),
              new Table("cursors", 2, "id"),
              new ReplicaIdentity("meta", 2),
              new Index("entries", "expiry", 1, "(expires_at) WHERE expires_at IS NOT NULL"),
              new Routine("revive", 1, Use.PRIVILEGED),
              new Routine("declare_lease", 1, Use.PRIVILEGED),
              new Routine("flush", 1, Use.INTERNAL),
              new Routine("keep_holding", 2, Use.INTERNAL),
              new Routine("end_epoch", 2, Use.PRIVILEGED_TRIGGER),
              new Routine("audience", 2, Use.PLAIN),
              new Routine("obstacle", 2, Use.PLAIN),
              new Routine("expiry_of", 2, Use.PLAIN),
              new Routine("last_write", 2, Use.PLAIN),
              new Routine("vacate", 2, Use.PLAIN),
              new Routine("save", 2, Use.PLAIN),
              new Routine("tagged", 2, Use.PLAIN),
              new Routine("retag", 2, Use.PLAIN),
              new Routine("outdated", 2, Use.BY_KEY),
              new Routine("forget", 2, Use.PLAIN),
              new Routine("post", 2, Use.PLAIN),
              new Routine("is_free", 2, Use.PLAIN),
              new Routine("is_enlisted", 2, Use.PLAIN),
              new Routine("overtaken", 2, Use.PLAIN),
              new Routine("enlist", 2, Use.BY_KEY),
              new Routine("relay", 2, Use.BY_KEY),
              new Routine("notify", 2, Use.PLAIN),
              new Routine("invalidate", 2, Use.PLAIN),
              new Routine("hold", 2, Use.BY_KEY),
              new Routine("store", 2, Use.BY_KEY),
              new Routine("remove", 2, Use.BY_KEY),
              new Routine("increment", 2, Use.BY_KEY),
              new Routine("claim", 2, Use.BY_KEY),
              new Routine("retime", 2, Use.BY_KEY),
              new Routine("fill", 1, Use.BY_KEY),
              new Routine("lay_floor", 2, Use.BY_KEY),
              new Routine("offer", 2, Use.BY_KEY),
              new Routine("live_locks", 2, Use.PLAIN),
              new Routine("lock", 2, Use.BY_KEY),
              new Routine("unlock", 2, Use.BY_KEY),
              new Routine("guard", 2, Use.BY_KEY),
              new Routine("evict", 2, Use.BY_KEY),
              new Routine("sift", 2, Use.BY_KEY),
              new Routine("pass_over", 2, Use.PLAIN),
              new Routine("log_change", 2, Use.PRIVILEGED),
              new Routine("trim_changes", 2, Use.PRIVILEGED),
              Routine.forFirstRelease("announce"),
              Routine.forFirstRelease("put"),
              Routine.forFirstRelease("delete"),
              Routine.forFirstRelease("change"),
              Routine.forFirstRelease("fence"),
              new Trigger(
                  "holdings",
                  "keep_on_delete",
                  2,
                  "BEFORE DELETE",
                  "FOR EACH ROW " + UNLESS_OURS + " EXECUTE FUNCTION ${keep_holding}()"),
              new Trigger(
                  "holdings",
                  "end_epoch_on_truncate",
                  2,
                  "BEFORE TRUNCATE",
                  "FOR EACH STATEMENT EXECUTE FUNCTION ${end_epoch}('holdings')"),
              new Trigger(
                  "entries",
                  "flush_on_delete",
                  1,
                  "AFTER DELETE",
                  "FOR EACH STATEMENT " + UNLESS_OURS + " EXECUTE FUNCTION ${flush}()"),
              new Trigger(
                  "entries",
                  "flush_on_truncate",
                  1,
                  "AFTER TRUNCATE",
                  "FOR EACH STATEMENT EXECUTE FUNCTION ${flush}()"),
              new Trigger(
                  "nodes",
                  "end_epoch_on_truncate",
                  2,
                  "BEFORE TRUNCATE",
                  "FOR EACH STATEMENT EXECUTE FUNCTION ${end_epoch}('nodes')"),
              new Trigger(
                  "subscriptions",
                  "end_epoch_on_truncate",
                  2,
                  "BEFORE TRUNCATE",
                  "FOR EACH STATEMENT EXECUTE FUNCTION ${end_epoch}('subscriptions')")));

  /** Returns the parts of every kind of installation, in the order of their creation. */
  List<Part> parts(Names names) {
    Part note =
        Part.of(
                2,
                "COMMENT ON FUNCTION ${%s}(integer) IS '%s';".formatted(TELLTALE, ISOLATION_NOTE),
                "note of isolation")
            .ofFunction(names.of(TELLTALE))
            .onlyIf(Part.Scope.ISOLATED)
            .dispensable();
    return Stream.concat(
            all().flatMap(definition -> definition.parts(names, revision).stream()),
            Stream.of(note))
        .toList();
  }

  <T extends Definition> List<T> all(Class<T> kind) {
    return all().filter(kind::isInstance).map(kind::cast).toList();
  }

  private Stream<Definition> all() {
    var stamp =
        new Routine(
            STAMP,
            2,
            Use.INTERNAL,
            "CREATE OR REPLACE FUNCTION ${%s}() RETURNS integer LANGUAGE sql AS $$ SELECT %s AS pgjcache_revision $$;"
                .formatted(STAMP, revision));
    return Stream.concat(definitions.stream(), Stream.of(stamp));
  }
}
