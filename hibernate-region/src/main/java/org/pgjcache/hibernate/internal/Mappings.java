package org.pgjcache.hibernate.internal;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.type.CompositeType;
import org.hibernate.type.Type;
import org.pgjcache.internal.base.Hashes;

/**
 * What the cache reads from the mapping. Cached state is positional, so it is only good under the
 * mapping that made it.
 */
@SuppressWarnings({"deprecation", "removal"}) // these are what 6.6 and 7 have in common
final class Mappings {
  private Mappings() {}

  static int fingerprint(EntityPersister entity, SessionFactoryImplementor factory) {
    var metamodel = factory.getMappingMetamodel();
    Stream<String> hierarchy =
        new TreeSet<>(
                metamodel.getEntityDescriptor(entity.getRootEntityName()).getSubclassEntityNames())
            .stream()
                .map(metamodel::getEntityDescriptor)
                .map(
                    persister ->
                        persister.getEntityName()
                            + describe(persister.getIdentifierType())
                            + describe(persister.getPropertyNames(), persister.getPropertyTypes())
                            + Arrays.toString(persister.getPropertyLaziness()));
    return fingerprint(hierarchy, factory);
  }

  static int fingerprint(CollectionPersister collection, SessionFactoryImplementor factory) {
    return fingerprint(
        Stream.of(
            collection.getCollectionType().getClass().getName(),
            describe(collection.getElementType()),
            collection.hasIndex() ? describe(collection.getIndexType()) : ""),
        factory);
  }

  static Set<String> tables(SessionFactoryImplementor factory) {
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
