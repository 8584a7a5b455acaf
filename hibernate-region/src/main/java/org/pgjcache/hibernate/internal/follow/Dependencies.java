package org.pgjcache.hibernate.internal.follow;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Stream;
import org.hibernate.generator.internal.TenantIdGeneration;
import org.hibernate.metamodel.mapping.EntityDiscriminatorMapping;
import org.hibernate.metamodel.mapping.EntityMappingType;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.TableRule;

/** Reads from the mapping how entries depend on tables. */
@SuppressWarnings({"deprecation", "removal"}) // these are what 6.6 and 7 have in common
public final class Dependencies {
  private Dependencies() {}

  public static Followed of(EntityPersister entity) {
    IdReader reader =
        IdReader.of(entity.getIdentifierType(), entity.getIdentifierMapping(), entity.getFactory());
    Map<String, List<String>> keyed = MappedTables.keyed(entity);
    Set<String> others = new TreeSet<>(MappedTables.of(entity));
    others.removeAll(keyed.keySet());
    others.addAll(Subqueries.inState(entity));
    others.addAll(Subqueries.inRestriction(entity));
    var all = new ArrayList<Followed.Dependency>();
    keyed.forEach(
        (table, id) -> {
          boolean isRoot =
              MappedTables.isUnion(entity) || MappedTables.primary(entity).contains(table);
          all.add(
              new Followed.Dependency(
                  table,
                  id,
                  reader,
                  isRoot ? Followed.Matters.ALL_BUT_INSERTS : Followed.Matters.ANY_CHANGE,
                  List.of(),
                  tenantIn(table, entity)));
        });
    others.forEach(table -> all.add(Followed.Dependency.whole(table)));
    all.addAll(References.in(entity));
    return new Followed(entity.getEntityName(), all);
  }

  public static Followed ofNaturalId(EntityPersister entity) {
    List<SelectableMapping> columns = MappedTables.columns(entity.getNaturalIdMapping());
    IdReader reader = IdReader.ofNaturalId(columns, entity.getFactory());
    Map<String, List<String>> keyed = MappedTables.keyed(entity);
    Visibility visibility = Visibility.of(entity);
    Set<String> others = new TreeSet<>(visibility.tables());
    others.addAll(Subqueries.in(entity.getNaturalIdMapping(), entity.getFactory()));
    Set<String> tables =
        MappedTables.holdingAll(columns, entity)
            .filter(
                all ->
                    visibility.columns().isEmpty()
                        || all.stream().allMatch(table -> Visibility.isIn(table, entity)))
            .orElse(Set.of());
    if (tables.isEmpty()) {
      others.addAll(MappedTables.of(entity));
    }
    var all = new ArrayList<Followed.Dependency>();
    for (String table : tables) {
      all.add(
          new Followed.Dependency(
              table,
              MappedTables.names(columns),
              reader,
              Followed.Matters.DEPARTURES,
              Stream.concat(
                      requireNonNull(keyed.get(table)).stream(), visibility.columns().stream())
                  .toList(),
              tenantIn(table, entity)));
    }
    others.forEach(table -> all.add(Followed.Dependency.whole(table)));
    return new Followed(entity.getEntityName() + "#NaturalId", all);
  }

  /**
   * A collection of entities holds only their ids, so their other columns matter only if it is
   * ordered or restricted.
   */
  public static Followed of(CollectionPersister collection) {
    PluralAttributeMapping attribute = collection.getAttributeMapping();
    List<SelectableMapping> owner = MappedTables.columns(attribute.getKeyDescriptor().getKeyPart());
    IdReader reader =
        IdReader.of(
            collection.getKeyType(),
            attribute.getKeyDescriptor().getTargetPart(),
            collection.getFactory());
    EntityPersister elements = MappedTables.elementsOf(collection);
    boolean isInElements = collection.isOneToMany() && elements != null;
    boolean readsElements = elements != null && readsElements(collection, elements);
    Set<String> keyed =
        new TreeSet<>(
            isInElements
                ? MappedTables.allHolding(owner.get(0), requireNonNull(elements))
                : Set.of(owner.get(0).getContainingTableExpression()));
    Set<String> others = new TreeSet<>(MappedTables.of(collection));
    if (isInElements) {
      others.removeAll(MappedTables.of(requireNonNull(elements)));
    }
    if (readsElements) {
      others.addAll(MappedTables.of(requireNonNull(elements)));
    }
    if (owner.stream().anyMatch(SelectableMapping::isFormula)
        || TableRule.bareName(keyed.iterator().next()).isEmpty()) {
      others.addAll(elements == null ? MappedTables.of(collection) : MappedTables.of(elements));
      keyed.clear();
    }
    others.removeAll(keyed);
    others.addAll(Subqueries.in(collection));
    if (readsElements) {
      others.addAll(Subqueries.inRestriction(requireNonNull(elements)));
      others.addAll(Subqueries.inState(requireNonNull(elements)));
    }
    var all = new ArrayList<Followed.Dependency>();
    for (String table : keyed) {
      List<String> element =
          isInElements && !readsElements ? membership(table, requireNonNull(elements)) : List.of();
      all.add(
          new Followed.Dependency(
              table,
              MappedTables.names(owner),
              reader,
              element.isEmpty() ? Followed.Matters.ANY_CHANGE : Followed.Matters.MOVES,
              element,
              // An entry is that of the tenant who read it, which no element's row tells.
              null));
    }
    others.forEach(table -> all.add(Followed.Dependency.whole(table)));
    if (isInElements && !keyed.isEmpty()) {
      all.addAll(onSubclassTables(keyed, requireNonNull(elements)));
    }
    if (elements != null && elements.getSuperMappingType() != null) {
      all.addAll(onDiscriminator(collection, elements));
    }
    all.addAll(References.in(attribute.getElementDescriptor()));
    all.addAll(References.in(attribute.getIndexDescriptor()));
    return new Followed(collection.getRole(), all);
  }

  /** A row that names its owner is an element only while the subclasses' tables have it too. */
  private static List<Followed.Dependency> onSubclassTables(
      Set<String> naming, EntityPersister elements) {
    var all = new ArrayList<Followed.Dependency>();
    for (EntityMappingType kind = elements;
        !MappedTables.isUnion(elements) && kind.getSuperMappingType() != null;
        kind = kind.getSuperMappingType()) {
      String table = kind.getMappedTableDetails().getTableName();
      if (naming.contains(table)) {
        break;
      }
      all.add(
          Followed.Dependency.wholeOn(
              table,
              MappedTables.keyed(elements).getOrDefault(table, List.of()),
              Followed.Matters.MOVES,
              List.of()));
    }
    return all;
  }

  /** A row that its discriminator gives another class is no element of a subclass's collection. */
  private static List<Followed.Dependency> onDiscriminator(
      CollectionPersister collection, EntityPersister elements) {
    EntityDiscriminatorMapping discriminator = elements.getDiscriminatorMapping();
    if (discriminator == null
        || !(discriminator.hasPhysicalColumn() || discriminator.isFormula())) {
      return List.of();
    }
    var all = new ArrayList<Followed.Dependency>();
    Subqueries.inDiscriminator(elements)
        .forEach(table -> all.add(Followed.Dependency.whole(table)));
    // A one-to-many follows every column of such elements already.
    if (!collection.isOneToMany()) {
      String table = discriminator.getContainingTableExpression();
      all.add(
          discriminator.isFormula()
              ? Followed.Dependency.whole(table)
              : Followed.Dependency.wholeOn(
                  table,
                  MappedTables.keyed(elements).getOrDefault(table, List.of()),
                  Followed.Matters.DEPARTURES,
                  List.of(discriminator.getSelectionExpression())));
    }
    return all;
  }

  private static boolean readsElements(CollectionPersister collection, EntityPersister elements) {
    boolean isIndexedByElement =
        collection.hasIndex()
            && (collection.isOneToMany()
                || MappedTables.columns(collection.getAttributeMapping().getIndexDescriptor())
                    .stream()
                    .anyMatch(
                        column ->
                            column.isFormula()
                                || !List.of(collection.getCollectionSpaces())
                                    .contains(column.getContainingTableExpression())));
    return isIndexedByElement
        || collection.hasOrdering()
        || collection.hasManyToManyOrdering()
        || collection.getAttributeMapping().hasWhereRestrictions()
        || elements.hasWhereRestrictions()
        || elements.getSoftDeleteMapping() != null;
  }

  /** Returns the columns that say which element a row is, or none if any column may. */
  private static List<String> membership(String table, EntityPersister elements) {
    boolean mayChangeItsClass =
        elements.getSuperMappingType() != null && !MappedTables.isUnion(elements);
    return mayChangeItsClass
        ? List.of()
        : MappedTables.keyed(elements).getOrDefault(table, List.of());
  }

  private static @Nullable String tenantIn(String table, EntityPersister entity) {
    var columns = new ArrayList<SelectableMapping>();
    entity
        .getAttributeMappings()
        .forEach(
            attribute -> {
              if (attribute.getGenerator() instanceof TenantIdGeneration) {
                columns.addAll(MappedTables.columns(attribute));
              }
            });
    return columns.size() == 1
            && Set.of(String.class, Long.class, Integer.class, UUID.class)
                .contains(
                    columns.get(0).getJdbcMapping().getJavaTypeDescriptor().getJavaTypeClass())
            && columns.get(0).getJdbcMapping().getValueConverter() == null
            && MappedTables.allHolding(columns.get(0), entity).contains(table)
        ? columns.get(0).getSelectionExpression()
        : null;
  }
}
