package org.pgjcache.internal.store.schema;

import java.sql.SQLException;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.pgjcache.internal.store.connection.Citus;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.connection.SqlFiles;

/**
 * What a database has of one installation.
 *
 * @param has its parts, in the phrases of {@code survey.sql}
 * @param stranger something that has one of our names and is not ours
 * @param format what the meta row says, if there is one
 * @param mayChange whether this role has the owner's rights
 */
record Survey(
    Set<String> has,
    boolean installed,
    int revision,
    Optional<Integer> format,
    Set<Layout.Feature> features,
    boolean logged,
    Optional<String> stranger,
    Set<String> owners,
    boolean mayChange) {
  private static final String TEMPLATE = SqlFiles.read("schema/survey");

  private static final String IS_DISTRIBUTED =
      "SELECT EXISTS (SELECT FROM pg_catalog.pg_dist_partition WHERE logicalrelid = to_regclass(${entries_literal}) AND partmethod = 'h')";

  private record Catalog(
      Set<String> has,
      boolean installed,
      int revision,
      boolean isolated,
      Optional<String> stranger,
      Set<String> owners,
      boolean mayChange) {}

  static Survey take(Jdbc jdbc, Blueprint blueprint) throws SQLException {
    Names names = jdbc.names();
    Catalog found =
        jdbc.one(
            query(blueprint, names),
            row ->
                new Catalog(
                    Jdbc.texts(row, row.findColumn("has")),
                    row.getBoolean("installed"),
                    row.getInt("revision"),
                    row.getBoolean("isolated"),
                    Optional.ofNullable(row.getString("stranger")),
                    Jdbc.texts(row, row.findColumn("owners")),
                    row.getBoolean("may_change")));
    var has = new HashSet<>(found.has());
    Set<Layout.Feature> features = EnumSet.noneOf(Layout.Feature.class);
    if (found.isolated()) {
      features.add(Layout.Feature.ISOLATED);
    }
    if (found.installed() && Citus.isInstalled(jdbc) && jdbc.test(IS_DISTRIBUTED)) {
      features.add(Layout.Feature.DISTRIBUTED);
      has.add(Layout.distribution(names));
    }
    Optional<Integer> format =
        found.stranger().isEmpty() && has.contains("table " + names.of("meta"))
            ? jdbc
                .query("SELECT format FROM ${meta} ORDER BY format DESC", row -> row.getInt(1))
                .stream()
                .findFirst()
            : Optional.empty();
    return new Survey(
        has,
        found.installed(),
        found.revision(),
        format,
        features,
        has.contains("logged table " + names.table()),
        found.stranger(),
        found.owners(),
        found.mayChange());
  }

  /** Returns the query, which a migration runs too. */
  static String query(Blueprint blueprint, Names names) {
    return SqlFiles.fill(
        TEMPLATE,
        Map.of(
            "objects",
            blueprint.all(Definition.Owned.class).stream()
                .map(object -> row(object, names))
                .collect(Collectors.joining(",\n")),
            "schema",
            Names.literal(names.schema()),
            "telltale",
            Names.literal(names.of(Blueprint.TELLTALE)),
            "note",
            Names.literal(Blueprint.ISOLATION_NOTE),
            "tablespace_note",
            Names.literal(Blueprint.TABLESPACE_NOTE),
            "stamp",
            Names.literal(names.of(Blueprint.STAMP))));
  }

  /** Returns the parts that are not in order, of those that this installation should have. */
  List<Part> lacks(List<Part> parts) {
    return parts.stream()
        .filter(part -> part.scope().includes(features) && !has.containsAll(part.signs()))
        .toList();
  }

  /** Returns whether the entry table is logged, isolated and distributed as the layout asks. */
  boolean fits(Layout layout) {
    return layout.logged().orElse(logged) == logged && features.containsAll(layout.features());
  }

  private static String row(Definition.Owned object, Names names) {
    return "  ('%s', %s, '%s', %s, '%s', '{%s}'::text[])"
        .formatted(
            object.kind(),
            Names.literal(names.of(object.name())),
            object.arguments(),
            object.since(),
            object.privileges(),
            object instanceof Definition.Table table ? String.join(",", table.columns()) : "");
  }
}
