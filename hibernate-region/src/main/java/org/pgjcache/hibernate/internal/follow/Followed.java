package org.pgjcache.hibernate.internal.follow;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.RegionKey;
import org.pgjcache.internal.region.TableRule;

/**
 * How the entries of an entity, collection or natural id depend on tables.
 *
 * @param name the same on every node that has the same mapping
 */
public record Followed(String name, List<Dependency> dependencies) {
  public Followed {
    dependencies = dependencies.stream().distinct().toList();
  }

  /** Gives the entry of an id, unless its row may have others. */
  public interface Keys {
    Optional<RegionKey> of(@Nullable String tenant, Object id);
  }

  /**
   * A table whose rows lead to entries.
   *
   * @param id the columns of the entries' id; with none, each change outdates all entries
   * @param others further columns that matter
   * @param tenant the column that tells whose a row is, if the table has one
   */
  record Dependency(
      String table,
      List<String> id,
      IdReader reader,
      Matters matters,
      List<String> others,
      @Nullable String tenant) {
    static Dependency whole(String table) {
      return new Dependency(
          table, List.of(), IdReader.unknown(), Matters.ANY_CHANGE, List.of(), null);
    }

    /** Returns one that outdates all entries, but only for some changes. */
    static Dependency wholeOn(String table, List<String> id, Matters matters, List<String> others) {
      return new Dependency(table, id, IdReader.unknown(), matters, others, null);
    }
  }

  /** Which changes to a row outdate an entry. */
  enum Matters {
    ANY_CHANGE,
    /** Nothing is cached of a row that does not exist. */
    ALL_BUT_INSERTS,
    /** Only changes to the dependency's columns, for the old id and the new. */
    MOVES,
    /** The same, for the old id alone. */
    DEPARTURES
  }

  /** Returns the rules for one tenant's entries, or for those without a tenant. */
  List<TableRule> rulesFor(@Nullable String tenant, Keys keys) {
    return dependencies.stream()
        .map(one -> rule(one, List.of(), row -> Collections.singletonList(tenant), keys))
        .toList();
  }

  /** Returns the rules for all tenants' entries, where a column tells them apart. */
  List<TableRule> rulesForAllTenants(Keys keys) {
    return dependencies.stream()
        .map(
            one ->
                one.tenant() == null
                    ? TableRule.whole(one.table())
                    : rule(one, List.of(one.tenant()), Followed::tenantsOf, keys))
        .toList();
  }

  /** A session without a tenant reads every row. */
  private static List<@Nullable String> tenantsOf(List<@Nullable String> row) {
    String tenant = row.get(row.size() - 1);
    return Arrays.asList(null, tenant, tenant == null ? null : tenant.stripTrailing());
  }

  private static TableRule rule(
      Dependency one, List<String> more, UnaryOperator<List<@Nullable String>> tenants, Keys keys) {
    if (one.id().isEmpty()) {
      return TableRule.whole(one.table());
    }
    return new TableRule(
        one.table(),
        Stream.of(one.id(), one.others(), more).flatMap(List::stream).toList(),
        row -> {
          try {
            var outdated = new ArrayList<RegionKey>();
            for (List<@Nullable String> side : sides(one, row)) {
              Object id = one.reader().read(side.subList(0, one.id().size()));
              new HashSet<>(tenants.apply(side))
                  .forEach(tenant -> outdated.add(keys.of(tenant, id).orElseThrow()));
            }
            return Optional.of(outdated);
          } catch (RuntimeException unmappable) {
            return Optional.empty();
          }
        });
  }

  /** Returns those of the row's old and new columns whose entries are outdated. */
  private static List<List<@Nullable String>> sides(Dependency one, TableRule.ChangedRow row) {
    boolean stays = row.before().equals(row.after());
    List<List<@Nullable String>> sides =
        switch (one.matters()) {
          case ANY_CHANGE -> List.of(row.before(), row.after());
          case ALL_BUT_INSERTS ->
              row.before().isEmpty() && !row.mayBeRewritten()
                  ? List.of()
                  : List.of(row.before(), row.after());
          case MOVES -> stays ? List.of() : List.of(row.before(), row.after());
          case DEPARTURES -> stays ? List.of() : List.of(row.before());
        };
    // A row may have no owner, whereas parts of a natural id may be null.
    return sides.stream()
        .filter(
            side ->
                !side.isEmpty()
                    && (one.matters() == Matters.DEPARTURES
                        || !side.subList(0, one.id().size()).contains(null)))
        .distinct()
        .toList();
  }
}
