package org.pgjcache.hibernate.internal.follow;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.mapping.EntityMappingType;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.persister.entity.UnionSubclassEntityPersister;
import org.hibernate.type.EntityType;
import org.jspecify.annotations.Nullable;

/** The tables that the mapping reads, by the names that its SQL has for them. */
@SuppressWarnings({"deprecation", "removal"}) // these are what 6.6 and 7 have in common
public final class MappedTables {
  private MappedTables() {}

  static Set<String> all(SessionFactoryImplementor factory) {
    var tables = new TreeSet<String>();
    factory.getMappingMetamodel().forEachEntityDescriptor(entity -> tables.addAll(of(entity)));
    factory
        .getMappingMetamodel()
        .forEachCollectionDescriptor(collection -> tables.addAll(of(collection)));
    return tables;
  }

  /**
   * Returns the tables of an entity and its subclasses, with those that it is synchronized with.
   */
  static Set<String> of(EntityPersister entity) {
    var tables = new TreeSet<>(keyed(entity).keySet());
    for (EntityPersister kind : kinds(entity)) {
      // An abstract class may name a table that only its subclasses have a kind of.
      Stream.of(kind.getPropertySpaces())
          .filter(table -> !kind.isAbstract() && isNamed(table))
          .forEach(tables::add);
    }
    return tables;
  }

  /** Returns the tables that say what belongs to a collection. */
  static Set<String> of(CollectionPersister collection) {
    var tables = new TreeSet<>(List.of(collection.getCollectionSpaces()));
    EntityPersister elements = elementsOf(collection);
    if (collection.isOneToMany() && elements != null && isUnion(elements)) {
      return new TreeSet<>(keyed(elements).keySet());
    }
    tables.removeIf(table -> !isNamed(table));
    return tables;
  }

  /**
   * Returns the tables that hold an entity's or its subclasses' state, each with the columns of the
   * id.
   */
  static Map<String, List<String>> keyed(EntityPersister entity) {
    var tables = new TreeMap<String, List<String>>();
    for (EntityPersister kind : kinds(entity)) {
      kind.visitConstraintOrderedTables(
          (table, key) -> {
            var columns = new ArrayList<String>();
            key.get().accept((place, column) -> columns.add(column.getSelectionExpression()));
            if (isNamed(table)) {
              tables.put(table, columns);
            }
          });
    }
    return tables;
  }

  /** Returns the tables in which an entity of exactly this class has a row, whatever its state. */
  public static Set<String> primary(EntityPersister entity) {
    var tables = new HashSet<String>();
    for (EntityMappingType kind = entity;
        kind != null;
        kind = isUnion(entity) ? null : kind.getSuperMappingType()) {
      tables.add(kind.getMappedTableDetails().getTableName());
    }
    return tables;
  }

  /** Returns the table in which an entity of exactly this class has the column. */
  public static String holding(SelectableMapping column, EntityPersister entity) {
    return isUnion(entity)
        ? entity.getMappedTableDetails().getTableName()
        : column.getContainingTableExpression();
  }

  /** Returns the tables in which an entity or its subclasses have the column. */
  static Set<String> allHolding(SelectableMapping column, EntityPersister entity) {
    return isUnion(entity) ? keyed(entity).keySet() : Set.of(column.getContainingTableExpression());
  }

  /**
   * Returns the entity's tables that each have all these columns, or nothing if they are spread or
   * computed.
   */
  static Optional<Set<String>> holdingAll(List<SelectableMapping> columns, EntityPersister entity) {
    Set<String> tables = allHolding(columns.get(0), entity);
    return keyed(entity).keySet().containsAll(tables)
            && columns.stream()
                .allMatch(
                    column -> !column.isFormula() && allHolding(column, entity).equals(tables))
        ? Optional.of(tables)
        : Optional.empty();
  }

  static List<String> names(List<SelectableMapping> columns) {
    return columns.stream().map(SelectableMapping::getSelectionExpression).toList();
  }

  public static List<SelectableMapping> columns(ModelPart part) {
    var columns = new ArrayList<SelectableMapping>();
    part.forEachSelectable((place, column) -> columns.add(column));
    return columns;
  }

  static @Nullable EntityPersister elementsOf(CollectionPersister collection) {
    return collection.getElementType() instanceof EntityType elements
        ? collection
            .getFactory()
            .getMappingMetamodel()
            .getEntityDescriptor(elements.getAssociatedEntityName())
        : null;
  }

  static List<EntityPersister> kinds(EntityPersister entity) {
    return new TreeSet<>(entity.getSubclassEntityNames())
        .stream().map(entity.getFactory().getMappingMetamodel()::getEntityDescriptor).toList();
  }

  static boolean isUnion(EntityPersister entity) {
    return entity instanceof UnionSubclassEntityPersister;
  }

  /** A subselect stands where a table's name would. */
  private static boolean isNamed(String table) {
    return !table.strip().startsWith("(");
  }
}
