package org.pgjcache.internal.store.schema;

import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The least of an installation that can be missing, with the DDL that supplies it.
 *
 * @param signs the phrases of {@code survey.sql} that show it to be in order; the first shows that
 *     it is there at all, and names it
 * @param of the phrase for the table or function that it belongs to, or its own name
 * @param since the revision that brought it
 * @param locks the lock that the DDL takes on a table
 */
record Part(
    List<String> signs,
    String of,
    int since,
    Scope scope,
    Need need,
    Optional<Lock> locks,
    String ddl) {
  /** Which installations have the part. */
  enum Scope {
    ALL("true"),
    SHARED("NOT isolated"),
    ISOLATED("isolated"),
    LOCAL("NOT distributed"),
    DISTRIBUTED("distributed");

    /** The same, in terms of the variables of {@code migrate.sql}. */
    final String condition;

    Scope(String condition) {
      this.condition = condition;
    }

    boolean includes(Set<Layout.Feature> features) {
      return switch (this) {
        case ALL -> true;
        case SHARED -> !features.contains(Layout.Feature.ISOLATED);
        case ISOLATED -> features.contains(Layout.Feature.ISOLATED);
        case LOCAL -> !features.contains(Layout.Feature.DISTRIBUTED);
        case DISTRIBUTED -> features.contains(Layout.Feature.DISTRIBUTED);
      };
    }
  }

  /** Whether a node can work without the part. */
  enum Need {
    ESSENTIAL,
    DISPENSABLE
  }

  /** Who cannot use a table while DDL runs on it. */
  enum Excludes {
    EVERYONE,
    WRITERS
  }

  record Lock(String table, Excludes excludes) {}

  /** Returns an essential part of every installation, whose DDL locks no table. */
  static Part of(int since, String ddl, String... signs) {
    return new Part(
        List.of(signs), signs[0], since, Scope.ALL, Need.ESSENTIAL, Optional.empty(), ddl);
  }

  Part ofTable(String table) {
    return ofTable(table, Excludes.EVERYONE);
  }

  Part ofTable(String table, Excludes excludes) {
    return new Part(
        signs, "table " + table, since, scope, need, Optional.of(new Lock(table, excludes)), ddl);
  }

  Part ofFunction(String function) {
    return new Part(signs, "function " + function, since, scope, need, locks, ddl);
  }

  Part onlyIf(Scope narrower) {
    return new Part(signs, of, since, narrower, need, locks, ddl);
  }

  Part dispensable() {
    return new Part(signs, of, since, scope, Need.DISPENSABLE, locks, ddl);
  }

  String name() {
    return signs.get(0);
  }
}
