package org.pgjcache.hibernate.internal.follow;

import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.pgjcache.internal.region.TableRule;

/**
 * The mapped tables that the SQL in a mapping looks up: its formulas, read expressions,
 * restrictions and loaders.
 */
final class Subqueries {
  private Subqueries() {}

  /** Returns those that the state of an entity or its subclasses is computed from. */
  static Set<String> inState(EntityPersister entity) {
    var tables = new TreeSet<>(inDiscriminator(entity));
    for (EntityPersister kind : MappedTables.kinds(entity)) {
      tables.addAll(
          inLoader(HiddenSql.loaderOf(kind), MappedTables.primary(kind), entity.getFactory()));
      kind.getAttributeMappings()
          .forEach(attribute -> tables.addAll(in(attribute, entity.getFactory())));
    }
    return tables;
  }

  static Set<String> inDiscriminator(EntityPersister entity) {
    return entity.getDiscriminatorMapping() == null
        ? Set.of()
        : in(entity.getDiscriminatorMapping(), entity.getFactory());
  }

  static Set<String> inRestriction(EntityPersister entity) {
    return in(HiddenSql.restricting(entity), entity.getFactory());
  }

  /** Returns those of a collection's own restrictions and columns. */
  static Set<String> in(CollectionPersister collection) {
    SessionFactoryImplementor factory = collection.getFactory();
    PluralAttributeMapping attribute = collection.getAttributeMapping();
    var tables = new TreeSet<>(in(HiddenSql.restricting(collection), factory));
    tables.addAll(inLoader(HiddenSql.loaderOf(collection), Set.of(), factory));
    Stream.of(
            attribute.getKeyDescriptor().getKeyPart(),
            attribute.getElementDescriptor(),
            attribute.getIndexDescriptor())
        .filter(Objects::nonNull)
        .forEach(part -> tables.addAll(in(part, factory)));
    return tables;
  }

  static Set<String> in(ModelPart part, SessionFactoryImplementor factory) {
    String sql =
        MappedTables.columns(part).stream()
            .map(
                column ->
                    column.isFormula()
                        ? column.getSelectionExpression()
                        : column.getCustomReadExpression())
            .filter(Objects::nonNull)
            .collect(Collectors.joining(" "));
    return in(Optional.of(sql), factory);
  }

  /**
   * Of a loader in HQL, or one that names no mapped table, nothing is known.
   *
   * @param own the tables in which the loaded entity has a row
   */
  private static Set<String> inLoader(
      Optional<String> name, Set<String> own, SessionFactoryImplementor factory) {
    if (name.filter(String::isEmpty).isPresent()) {
      return Set.of();
    }
    var query =
        name.map(factory.getQueryEngine().getNamedObjectRepository()::getNativeQueryMemento)
            .orElse(null);
    if (query == null) {
      return MappedTables.all(factory);
    }
    var tables = new TreeSet<>(new TableNames(MappedTables.all(factory)).in(query.getSqlString()));
    Set<String> spaces = query.getQuerySpaces();
    tables.addAll(spaces == null ? Set.of() : spaces);
    if (tables.isEmpty()) {
      return MappedTables.all(factory);
    }
    boolean readsOnlyItsRow =
        own.containsAll(tables) && FromClauses.sourcesIn(query.getSqlString()).size() == 1;
    return readsOnlyItsRow ? Set.of() : tables;
  }

  private static Set<String> in(Optional<String> sql, SessionFactoryImplementor factory) {
    if (sql.isEmpty()) {
      return MappedTables.all(factory);
    }
    return TableRule.namesIn(sql.get()).contains("select")
        ? new TableNames(MappedTables.all(factory)).in(sql.get())
        : Set.of();
  }
}
