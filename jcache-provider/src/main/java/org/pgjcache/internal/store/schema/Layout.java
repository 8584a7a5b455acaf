package org.pgjcache.internal.store.schema;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.store.connection.Names;

/**
 * What is asked of an installation beyond the blueprint.
 *
 * @param logged whether the entry table survives a crash; empty leaves an existing one as it is
 * @param roles who gets the rights that an application needs
 * @param tablespace where the tables and indexes belong; empty leaves existing ones where they are
 */
public record Layout(
    Optional<Boolean> logged,
    Set<Feature> features,
    List<String> roles,
    Optional<String> tablespace) {
  /** Asks for nothing. */
  public static final Layout AS_IT_IS = new Layout(Optional.empty(), Set.of(), List.of());

  /** Asks for no tablespace. */
  public Layout(Optional<Boolean> logged, Set<Feature> features, List<String> roles) {
    this(logged, features, roles, Optional.empty());
  }

  /** What can be added to an installation, but not taken away. */
  public enum Feature {
    ISOLATED,
    DISTRIBUTED
  }

  /** What becomes of an installation that is there. */
  public enum Existing {
    KEEP,
    DROP
  }

  static Layout of(ManagerSettings settings) {
    return new Layout(
        settings.logged(),
        settings.distributed() ? Set.of(Feature.DISTRIBUTED) : Set.of(),
        List.of());
  }

  /** Returns the phrase for an entry table that Citus has distributed. */
  static String distribution(Names names) {
    return "distribution of " + names.table();
  }

  /**
   * Returns the blueprint's parts, and then those that place the tables, and make the entry table
   * logged and distributed.
   */
  List<Part> parts(Blueprint blueprint, Names names) {
    var parts = new ArrayList<>(blueprint.parts(names));
    parts.addAll(placement(blueprint, names));
    logged
        .map(wanted -> wanted ? "logged" : "unlogged")
        .map(
            state ->
                Part.of(
                    1,
                    "ALTER TABLE ${entries} SET " + state.toUpperCase(Locale.ROOT) + ";",
                    state + " table " + names.table()))
        .ifPresent(part -> parts.add(part.ofTable(names.table()).dispensable()));
    if (features.contains(Feature.DISTRIBUTED)) {
      String dropTriggers =
          blueprint.all(Definition.Trigger.class).stream()
              .filter(Definition.Trigger::isOnEntries)
              .map(trigger -> "DROP TRIGGER IF EXISTS " + trigger.name() + " ON ${entries};\n")
              .collect(Collectors.joining());
      parts.add(
          Part.of(
                  1,
                  dropTriggers
                      + "DO $$ BEGIN PERFORM pg_catalog.create_distributed_table(${entries_literal}, 'key', colocate_with => 'none'); END $$;",
                  distribution(names))
              .ofTable(names.table())
              .dispensable());
    }
    return parts;
  }

  /** Returns the parts that put every table and index in the tablespace, if one is asked for. */
  List<Part> placement(Blueprint blueprint, Names names) {
    return tablespace.map(name -> new Tablespace(name).parts(blueprint, names)).orElse(List.of());
  }
}
