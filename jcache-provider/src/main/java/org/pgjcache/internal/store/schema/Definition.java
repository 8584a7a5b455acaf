package org.pgjcache.internal.store.schema;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.connection.SqlFiles;
import org.pgjcache.internal.store.schema.Part.Scope;

/** One line of the {@link Blueprint}. Names are those of SQL templates, such as {@code entries}. */
sealed interface Definition {
  /**
   * Returns its parts in the order of their creation, as that revision of the blueprint has them.
   */
  List<Part> parts(Names names, int revision);

  /** A table or function: what has an owner and privileges. */
  sealed interface Owned extends Definition {
    /** Returns SQL's word for it. */
    String kind();

    String name();

    int since();

    /** Returns what tells a function from others of its name, or nothing for a table. */
    String arguments();

    /** Returns how a template refers to it. */
    default String reference() {
      return "${" + name() + "}" + arguments();
    }

    /** Returns what an application's role is granted on it, which may be nothing. */
    String privileges();
  }

  /**
   * A table as it was first released. Later columns are a {@link Column} each.
   *
   * @param key the primary key of a table that applications write, and whose rows belong to their
   *     role where users are isolated; empty for one that they only read
   */
  record Table(String name, int since, String key, String ddl) implements Owned {
    private static final Pattern COLUMN = Pattern.compile("(?m)^  ([a-z_]+) [a-z]");

    Table(String name, int since, String key) {
      this(name, since, key, SqlFiles.read("schema/tables/" + name));
    }

    @Override
    public String kind() {
      return "TABLE";
    }

    @Override
    public String arguments() {
      return "";
    }

    @Override
    public String privileges() {
      return key.isEmpty() ? "SELECT" : "SELECT, INSERT, UPDATE, DELETE";
    }

    boolean hasPrimaryKey() {
      return !key.isEmpty() || ddl.contains("PRIMARY KEY");
    }

    /** Returns the columns that tell it from another table of its name. */
    List<String> columns() {
      return COLUMN.matcher(ddl).results().map(match -> match.group(1)).toList();
    }

    @Override
    public List<Part> parts(Names names, int revision) {
      String table = names.of(name);
      Part itself = Part.of(since, ddl, "table " + table);
      if (key.isEmpty()) {
        return List.of(itself);
      }
      return List.of(
          itself,
          primaryKey(table, key).onlyIf(Scope.SHARED),
          // Rows that are there go to the role that isolates the users.
          new Column(name, "owner", since, "name NOT NULL DEFAULT current_user")
              .part(names)
              .onlyIf(Scope.ISOLATED),
          primaryKey(table, "owner, " + key).onlyIf(Scope.ISOLATED),
          Part.of(
                  since,
                  "ALTER TABLE ${%s} ENABLE ROW LEVEL SECURITY;".formatted(name),
                  "row-level security on " + table)
              .ofTable(table)
              .onlyIf(Scope.ISOLATED),
          Part.of(
                  since,
                  "DROP POLICY IF EXISTS own_rows ON ${%1$s};\nCREATE POLICY own_rows ON ${%1$s} USING (owner = current_user);"
                      .formatted(name),
                  "policy own_rows on " + table,
                  "unaltered policy own_rows on " + table)
              .ofTable(table)
              .onlyIf(Scope.ISOLATED));
    }

    private Part primaryKey(String table, String columns) {
      return Part.of(
              since,
              """
              ALTER TABLE ${%1$s} DROP CONSTRAINT IF EXISTS ${%1$s_pkey};
              ALTER TABLE ${%1$s} ADD CONSTRAINT ${%1$s_pkey} PRIMARY KEY (%2$s);"""
                  .formatted(name, columns),
              "primary key (" + columns + ") of " + table)
          .ofTable(table);
    }
  }

  /** A column that is added. Its default must not be volatile, or the table would be rewritten. */
  record Column(String table, String name, int since, String type) implements Definition {
    @Override
    public List<Part> parts(Names names, int revision) {
      return List.of(part(names));
    }

    Part part(Names names) {
      return Part.of(
              since,
              "ALTER TABLE ${%s} ADD %s %s;".formatted(table, name, type),
              "column " + name + " of " + names.of(table))
          .ofTable(names.of(table));
    }
  }

  /** What a logged table with no primary key needs, to be updated while a publication covers it. */
  record ReplicaIdentity(String table, int since) implements Definition {
    @Override
    public List<Part> parts(Names names, int revision) {
      return List.of(
          Part.of(
                  since,
                  "ALTER TABLE ${%s} REPLICA IDENTITY FULL;".formatted(table),
                  "replica identity of " + names.of(table))
              .ofTable(names.of(table))
              .dispensable());
    }
  }

  /** An index that only makes statements faster. */
  record Index(String table, String name, int since, String contents) implements Definition {
    @Override
    public List<Part> parts(Names names, int revision) {
      return List.of(
          Part.of(
                  since,
                  "CREATE INDEX %s ON ${%s} %s;"
                      .formatted(Names.quote(names.of(name)), table, contents),
                  "index " + names.of(name))
              .ofTable(names.of(table))
              .dispensable());
    }
  }

  /**
   * A function. An upgrade replaces its body; its parameters and result are fixed once released.
   */
  record Routine(String name, int since, Use use, String ddl) implements Owned {
    /** Who calls a function, and for what. */
    enum Use {
      /** No application calls it. */
      INTERNAL,
      PLAIN,
      /** It runs with its owner's rights, so that only the applications' roles may call it. */
      PRIVILEGED,
      /** It runs with its owner's rights, so that no other role may attach it to a table. */
      PRIVILEGED_TRIGGER,
      /** It finds entries by key. One plan serves all keys, but Citus cannot plan without them. */
      BY_KEY
    }

    Routine(String name, int since, Use use) {
      this(name, since, use, SqlFiles.read("schema/functions/" + name));
    }

    /** Returns a function that only nodes of release 0.1.0 call. */
    static Routine forFirstRelease(String name) {
      return new Routine(
          name, 1, Use.PLAIN, SqlFiles.read("schema/functions/first_release/" + name));
    }

    @Override
    public String kind() {
      return "FUNCTION";
    }

    @Override
    public String arguments() {
      int start = ddl.indexOf("}(") + 2;
      return Stream.of(ddl.substring(start, ddl.indexOf(')', start)).strip().split("\\s*,\\s*"))
          .filter(parameter -> !parameter.isEmpty() && !parameter.startsWith("OUT "))
          .map(parameter -> parameter.substring(parameter.indexOf(' ') + 1))
          .collect(Collectors.joining(", ", "(", ")"));
    }

    @Override
    public String privileges() {
      return use == Use.INTERNAL || use == Use.PRIVILEGED_TRIGGER ? "" : "EXECUTE";
    }

    @Override
    public List<Part> parts(Names names, int revision) {
      String function = names.of(name);
      String exists = "function " + function;
      String body = "body " + digest(names.sql(ddl)) + " of " + function;
      String current = "revision " + revision;
      Part itself = Part.of(since, ddl, exists, body, current);
      return switch (use) {
        case INTERNAL, PLAIN -> List.of(itself);
        case PRIVILEGED, PRIVILEGED_TRIGGER ->
            List.of(
                Part.of(since, ddl, exists, body, current, "rights of the owner in " + function),
                Part.of(
                    since,
                    "REVOKE ALL ON FUNCTION %s FROM PUBLIC;".formatted(reference()),
                    exists));
        // Replacing a function takes the setting away.
        case BY_KEY ->
            List.of(
                itself,
                Part.of(
                        since,
                        "ALTER FUNCTION %s SET plan_cache_mode = force_generic_plan;"
                            .formatted(reference()),
                        "generic planning in " + function,
                        body,
                        current)
                    .ofFunction(function)
                    .onlyIf(Scope.LOCAL)
                    .dispensable(),
                Part.of(
                        since,
                        "ALTER FUNCTION %s RESET plan_cache_mode;".formatted(reference()),
                        "custom planning in " + function)
                    .ofFunction(function)
                    .onlyIf(Scope.DISTRIBUTED)
                    .dispensable());
      };
    }

    /** Computes what {@code survey.sql} does of a stored function. */
    private static String digest(String definition) {
      String body =
          definition.substring(definition.indexOf("$$") + 2, definition.lastIndexOf("$$"));
      return HexFormat.of()
          .formatHex(Hashes.sha256(body.replaceAll("--[^\\n]*|\\s", "").getBytes(UTF_8)), 0, 8);
    }
  }

  /** A trigger. Replacing one also enables it. */
  record Trigger(String table, String name, int since, String event, String action)
      implements Definition {
    /** Citus allows no trigger there. */
    boolean isOnEntries() {
      return table.equals("entries");
    }

    @Override
    public List<Part> parts(Names names, int revision) {
      String trigger = "trigger " + name + " on " + names.of(table);
      String ddl =
          "CREATE OR REPLACE TRIGGER %s %s ON ${%s} %s;".formatted(name, event, table, action);
      // Scripts that empty every table often run as replicas, to get past foreign keys.
      String always = "\nALTER TABLE ${%s} ENABLE ALWAYS TRIGGER %s;".formatted(table, name);
      return List.of(
          Part.of(since, isOnEntries() ? ddl : ddl + always, trigger, "enabled " + trigger)
              .ofTable(names.of(table), Part.Excludes.WRITERS)
              .onlyIf(isOnEntries() ? Scope.LOCAL : Scope.ALL)
              .dispensable());
    }
  }
}
