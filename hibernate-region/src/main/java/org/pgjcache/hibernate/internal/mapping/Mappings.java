package org.pgjcache.hibernate.internal.mapping;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hibernate.Version;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.mapping.JdbcMapping;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.type.CollectionType;
import org.hibernate.type.CompositeType;
import org.hibernate.type.Type;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Hashes;

/**
 * What the cache reads from the mapping. Cached state is positional, so it is only good under the
 * mapping that made it.
 */
@SuppressWarnings({"deprecation", "removal"}) // these are what 6.6 and 7 have in common
public final class Mappings {
  private Mappings() {}

  private static int fingerprint(
      List<EntityPersister> hierarchy, SessionFactoryImplementor factory) {
    return fingerprint(
        hierarchy.stream()
            .map(
                persister ->
                    persister.getEntityName()
                        + describe(persister.getIdentifierType())
                        + describe(persister.getPropertyNames(), persister.getPropertyTypes())
                        + Arrays.toString(persister.getPropertyLaziness())),
        factory);
  }

  private static int fingerprint(
      CollectionPersister collection, SessionFactoryImplementor factory) {
    return fingerprint(
        Stream.of(
            collection.getCollectionType().getClass().getName(),
            describe(collection.getElementType()),
            collection.hasIndex() ? describe(collection.getIndexType()) : ""),
        factory);
  }

  public static Layout layout(EntityPersister entity, SessionFactoryImplementor factory) {
    return layout(
        entity,
        factory,
        new IdMapping(entity.getIdentifierMapping(), factory, entity.getIdentifierType()));
  }

  public static Layout naturalIdLayout(EntityPersister entity, SessionFactoryImplementor factory) {
    Type[] types =
        entity.getNaturalIdMapping().getNaturalIdAttributes().stream()
            .map(attribute -> entity.getPropertyTypes()[attribute.getStateArrayPosition()])
            .toArray(Type[]::new);
    return layout(entity, factory, new IdMapping(entity.getNaturalIdMapping(), factory, types));
  }

  private static Layout layout(
      EntityPersister entity, SessionFactoryImplementor factory, IdMapping id) {
    List<EntityPersister> hierarchy = hierarchy(entity, factory).toList();
    Set<String> tables =
        hierarchy.stream()
            .flatMap(persister -> Stream.of(persister.getPropertySpaces()))
            .collect(Collectors.toUnmodifiableSet());
    boolean byReference = entity.canUseReferenceCacheEntries();
    return new Layout(
        // Release 0.1.0 must not take such entries for its own.
        fingerprint(hierarchy, factory) + (byReference ? 1 : 0),
        hash(hierarchy.stream().map(Mappings::storage), factory),
        tables,
        id,
        Tenancy.of(entity, tables),
        hierarchy.stream().anyMatch(Mappings::hasFormulas));
  }

  public static Layout layout(CollectionPersister collection, SessionFactoryImplementor factory) {
    Set<String> tables = Set.copyOf(List.of(collection.getCollectionSpaces()));
    return new Layout(
        fingerprint(collection, factory),
        hash(Stream.of(storage(collection)), factory),
        tables,
        new IdMapping(
            collection.getAttributeMapping().getKeyDescriptor().getTargetPart(),
            factory,
            collection.getKeyType()),
        Tenancy.of(collection.getOwnerEntityPersister(), tables),
        false);
  }

  /**
   * Returns a fingerprint of the whole mapping. A query's result holds column values in the Java
   * types that the mapping chose, and Hibernate does not say which entities the query read.
   */
  public static long fingerprint(SessionFactoryImplementor factory) {
    var parts = new TreeSet<String>();
    var metamodel = factory.getMappingMetamodel();
    metamodel.forEachEntityDescriptor(
        entity -> parts.add(storage(entity) + entity.useShallowQueryCacheLayout()));
    metamodel.forEachCollectionDescriptor(
        collection -> parts.add(storage(collection) + collection.useShallowQueryCacheLayout()));
    parts.add(Version.getVersionString());
    return hash(parts.stream(), factory);
  }

  /**
   * Returns whether deleting an entity may change a cached collection without a word to the cache.
   */
  public static boolean cachesAssociations(SessionFactoryImplementor factory) {
    var collections = new ArrayList<CollectionPersister>();
    factory.getMappingMetamodel().forEachCollectionDescriptor(collections::add);
    return collections.stream()
        .anyMatch(
            collection -> collection.hasCache() && collection.getElementType().isEntityType());
  }

  public static boolean cachesNaturalIds(SessionFactoryImplementor factory) {
    var entities = new ArrayList<EntityPersister>();
    factory.getMappingMetamodel().forEachEntityDescriptor(entities::add);
    return entities.stream().anyMatch(EntityPersister::hasNaturalIdCache);
  }

  /** Returns the cached collections that may hold the entity. */
  public static List<CollectionPersister> cachedHolders(EntityPersister entity) {
    var metamodel = entity.getFactory().getMappingMetamodel();
    Set<String> roles = metamodel.getCollectionRolesByEntityParticipant(entity.getEntityName());
    return roles == null
        ? List.of()
        : roles.stream()
            .map(metamodel::getCollectionDescriptor)
            .filter(CollectionPersister::hasCache)
            .toList();
  }

  /** Returns the tables that a write to the entity or its collections may change. */
  public static String[] tables(EntityPersister entity) {
    var tables = new TreeSet<>(List.of(entity.getPropertySpaces()));
    Stream.of(entity.getPropertyTypes())
        .flatMap(Mappings::roles)
        .map(entity.getFactory().getMappingMetamodel()::getCollectionDescriptor)
        .filter(collection -> !collection.isInverse())
        .forEach(collection -> tables.addAll(List.of(collection.getCollectionSpaces())));
    return tables.toArray(String[]::new);
  }

  public static Set<String> tables(SessionFactoryImplementor factory) {
    var tables = new HashSet<String>();
    factory
        .getMappingMetamodel()
        .forEachEntityDescriptor(entity -> tables.addAll(List.of(entity.getPropertySpaces())));
    factory
        .getMappingMetamodel()
        .forEachCollectionDescriptor(
            collection -> tables.addAll(List.of(collection.getCollectionSpaces())));
    return tables;
  }

  private static int fingerprint(Stream<String> parts, SessionFactoryImplementor factory) {
    return (int)
        Hashes.of(
            parts.collect(Collectors.joining(";"))
                + factory.getSessionFactoryOptions().isStructuredCacheEntriesEnabled());
  }

  private static Stream<EntityPersister> hierarchy(
      EntityPersister entity, SessionFactoryImplementor factory) {
    var metamodel = factory.getMappingMetamodel();
    return new TreeSet<>(
            metamodel.getEntityDescriptor(entity.getRootEntityName()).getSubclassEntityNames())
        .stream().map(metamodel::getEntityDescriptor);
  }

  private static boolean hasFormulas(EntityPersister entity) {
    var columns = new ArrayList<SelectableMapping>();
    entity
        .getAttributeMappings()
        .forEach(attribute -> attribute.forEachSelectable((place, column) -> columns.add(column)));
    return columns.stream().anyMatch(SelectableMapping::isFormula);
  }

  private static Stream<String> roles(Type type) {
    if (type instanceof CompositeType composite) {
      return Stream.of(composite.getSubtypes()).flatMap(Mappings::roles);
    }
    return type instanceof CollectionType collection
        ? Stream.of(collection.getRole())
        : Stream.empty();
  }

  private static String storage(EntityPersister entity) {
    var parts = new ArrayList<ModelPart>();
    parts.add(entity.getIdentifierMapping());
    entity.getAttributeMappings().forEach(parts::add);
    if (entity.getDiscriminatorMapping() != null) {
      parts.add(entity.getDiscriminatorMapping());
    }
    return entity.getEntityName()
        + new TreeSet<>(List.of(entity.getPropertySpaces()))
        + columns(parts.stream());
  }

  private static String storage(CollectionPersister collection) {
    PluralAttributeMapping attribute = collection.getAttributeMapping();
    return collection.getRole()
        + new TreeSet<>(List.of(collection.getCollectionSpaces()))
        + columns(
            Stream.of(
                attribute.getKeyDescriptor(),
                attribute.getIndexDescriptor(),
                attribute.getElementDescriptor()));
  }

  private static String columns(Stream<@Nullable ModelPart> parts) {
    var columns = new StringJoiner(",", "(", ")");
    parts.forEach(
        part -> {
          if (part != null) {
            part.forEachSelectable(
                (place, column) ->
                    columns.add(column.getSelectionExpression() + types(column.getJdbcMapping())));
          }
        });
    return columns.toString();
  }

  private static String types(JdbcMapping column) {
    return ":"
        + column.getJavaTypeDescriptor().getTypeName()
        + ":"
        + column.getJdbcJavaType().getTypeName();
  }

  private static long hash(Stream<String> parts, SessionFactoryImplementor factory) {
    var names = factory.getSqlStringGenerationContext();
    return Hashes.of(
        parts.collect(
            Collectors.joining(
                ";", names.getDefaultCatalog() + "." + names.getDefaultSchema() + ";", "")));
  }

  private static String describe(String[] names, Type[] types) {
    return IntStream.range(0, names.length)
        .mapToObj(i -> names[i] + ":" + describe(types[i]))
        .collect(Collectors.joining(",", "(", ")"));
  }

  private static String describe(Type type) {
    return type instanceof CompositeType composite
        ? describe(composite.getPropertyNames(), composite.getSubtypes())
        : type.isEntityType() ? type.getName() : type.getReturnedClass().getName();
  }
}
