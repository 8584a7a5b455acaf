package org.pgjcache.internal.store.schema;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.connection.SqlFiles;

/** Writes the DDL for one installation. It needs no database. */
public final class Scripts {
  private static final String MIGRATION = SqlFiles.read("schema/migrate");

  private static final String FIRST_ROWS =
      """
      INSERT INTO ${meta} VALUES (${format}, '0');
      INSERT INTO ${epoch} VALUES (true, '-infinity');""";

  private final Blueprint blueprint;
  private final Names names;
  private final Duration patience;
  private final Duration lease;

  /**
   * Prepares scripts for this release.
   *
   * @param patience how long a migration waits for other transactions
   * @param lease the least that running nodes are taken to hold, if the record of theirs is lost
   */
  public Scripts(Names names, Duration patience, Duration lease) {
    this(Blueprint.CURRENT, names, patience, lease);
  }

  Scripts(Blueprint blueprint, Names names, Duration patience, Duration lease) {
    this.blueprint = blueprint;
    this.names = names;
    this.patience = patience;
    this.lease = lease;
  }

  /**
   * Returns plain statements for a database that has nothing yet. Wiping one takes a migration,
   * since nodes may be running on it.
   */
  public String creation(Layout layout, Layout.Existing existing) {
    if (existing == Layout.Existing.DROP) {
      return setup(layout, existing, part -> true);
    }
    var statements = new ArrayList<>(List.of("CREATE SCHEMA IF NOT EXISTS ${schema};"));
    layout.parts(blueprint, names).stream()
        .filter(part -> part.scope().includes(layout.features()))
        .forEach(part -> statements.add(part.ddl()));
    statements.add(FIRST_ROWS);
    layout.roles().forEach(role -> statements.add(grant(role)));
    return names.sql(String.join("\n\n", statements)) + "\n";
  }

  /**
   * Returns the statement that upgrades and repairs any installation, and fails if there is none.
   */
  public String upgrade() {
    return migration(Layout.AS_IT_IS, Layout.Existing.KEEP, Absent.FAIL, part -> true);
  }

  /**
   * Returns the statement that brings any database to this layout, as far as its parts are wanted.
   */
  String setup(Layout layout, Layout.Existing existing, Predicate<Part> wanted) {
    return migration(layout, existing, Absent.CREATE, wanted);
  }

  /** What a migration does where there is no installation. */
  private enum Absent {
    CREATE,
    FAIL
  }

  private String migration(
      Layout layout, Layout.Existing existing, Absent absent, Predicate<Part> wanted) {
    List<Part> parts = layout.parts(blueprint, names).stream().filter(wanted).toList();
    var steps = new ArrayList<String>();
    var locks = new ArrayList<String>();
    if (existing == Layout.Existing.DROP) {
      steps.add(drop());
      blueprint
          .all(Definition.Table.class)
          .forEach(
              table ->
                  locks.add(
                      lock(new Part.Lock(names.of(table.name()), Part.Excludes.EVERYONE), "true")));
    }
    for (Part part : parts) {
      steps.add("IF " + isDue(part) + " THEN\n" + part.ddl() + "\nEND IF;");
      part.locks().ifPresent(lock -> locks.add(lock(lock, isDue(part))));
    }

    var slots = new HashMap<String, String>();
    slots.put("revision", Integer.toString(blueprint.revision()));
    slots.put("keeps", Boolean.toString(existing == Layout.Existing.KEEP));
    slots.put("may_create", Boolean.toString(absent == Absent.CREATE));
    slots.put("isolated", Boolean.toString(layout.features().contains(Layout.Feature.ISOLATED)));
    slots.put(
        "distributed", Boolean.toString(layout.features().contains(Layout.Feature.DISTRIBUTED)));
    slots.put("tablespace", layout.tablespace().map(Names::literal).orElse("NULL"));
    slots.put("meta", Names.literal(names.of("meta")));
    slots.put("patience", Long.toString(patience.toMillis()));
    slots.put("lease", Long.toString(lease.toMillis()));
    // By schema, as installations in one new schema would race to create it. Every release takes
    // this lock.
    slots.put("installer_lock", Long.toString(Hashes.of("pgjcache " + names.schema())));
    slots.put("schema", Names.literal(names.schema()));
    slots.put("table", Names.literal(names.table()));
    slots.put(
        "meta_columns",
        Stream.of("format", "longest_lease")
            .map(column -> Names.literal("column " + column + " of " + names.of("meta")))
            .collect(Collectors.joining(", ")));
    slots.put("telltale", Names.literal("function " + names.of(Blueprint.TELLTALE)));
    slots.put("distribution", Names.literal(Layout.distribution(names)));
    slots.put("survey", Survey.query(blueprint, names));
    slots.put("locks", String.join(",\n", locks));
    slots.put("steps", String.join("\n\n", steps));
    slots.put("grants", layout.roles().stream().map(this::grant).collect(Collectors.joining("\n")));
    slots.put(
        "owner_columns",
        Stream.of("entries", "nodes", "subscriptions", "events")
            .map(table -> Names.literal("column owner of " + names.of(table)))
            .collect(Collectors.joining(", ")));
    slots.put("first_rows", FIRST_ROWS);
    return names.sql(SqlFiles.fill(MIGRATION, slots)) + "\n";
  }

  private static String isDue(Part part) {
    String lacking =
        part.signs().stream()
            .map(Names::literal)
            .collect(Collectors.joining(", ", "NOT has @> ARRAY[", "]"));
    return part.scope() == Part.Scope.ALL ? lacking : part.scope().condition + " AND " + lacking;
  }

  private static String lock(Part.Lock lock, String condition) {
    return "      (%s, %s, %s)"
        .formatted(
            Names.literal(lock.table()), lock.excludes() == Part.Excludes.EVERYONE, condition);
  }

  private String drop() {
    return "DROP TABLE IF EXISTS %s;\nDROP FUNCTION IF EXISTS %s;"
        .formatted(list(Definition.Table.class), list(Definition.Routine.class));
  }

  private String list(Class<? extends Definition.Owned> kind) {
    return blueprint.all(kind).stream()
        .map(Definition.Owned::reference)
        .collect(Collectors.joining(", "));
  }

  private String grant(String role) {
    return blueprint.all(Definition.Owned.class).stream()
        .filter(object -> !object.privileges().isEmpty())
        .map(
            object ->
                "GRANT %s ON %s %s TO %s;"
                    .formatted(
                        object.privileges(), object.kind(), object.reference(), Names.quote(role)))
        .collect(
            Collectors.joining(
                "\n", "GRANT USAGE ON SCHEMA ${schema} TO " + Names.quote(role) + ";\n", ""));
  }
}
