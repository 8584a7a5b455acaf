package org.pgjcache.hibernate.internal.follow;

import java.lang.reflect.Field;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.hibernate.cache.spi.QueryKey;
import org.hibernate.persister.collection.AbstractCollectionPersister;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.AbstractEntityPersister;
import org.hibernate.persister.entity.EntityPersister;

/**
 * SQL that Hibernate has no accessor for. Each method returns nothing if this version keeps it
 * elsewhere, and the caller then assumes the worst.
 */
final class HiddenSql {
  /** Hibernate marks the columns in such SQL, to put an alias there. */
  static final Pattern COLUMN =
      Pattern.compile("(?:\\$PlaceHolder\\$|\\{@})\\.(\"(?:[^\"]|\"\")+\"|\\w+)");

  private static final Optional<Field> QUERY = field(QueryKey.class, "sqlQueryString");
  private static final Optional<Field> ENTITY =
      field(AbstractEntityPersister.class, "sqlWhereStringTemplate");
  private static final Optional<Field> COLLECTION =
      field(AbstractCollectionPersister.class, "sqlWhereStringTemplate");
  private static final Optional<Field> ELEMENTS =
      field(AbstractCollectionPersister.class, "manyToManyWhereTemplate");

  private static final Optional<Field> ENTITY_LOADER =
      field(AbstractEntityPersister.class, "queryLoaderName");
  private static final Optional<Field> COLLECTION_LOADER =
      field(AbstractCollectionPersister.class, "queryLoaderName");

  private HiddenSql() {}

  static Optional<String> ofQuery(Object key) {
    return read(QUERY, key);
  }

  /** The text is empty if there is no restriction. */
  static Optional<String> restricting(EntityPersister entity) {
    return entity.hasWhereRestrictions() ? read(ENTITY, entity) : Optional.of("");
  }

  static Optional<String> restricting(CollectionPersister collection) {
    return read(COLLECTION, collection)
        .flatMap(own -> read(ELEMENTS, collection).map(elements -> own + " " + elements));
  }

  /** Returns the name of the query that loads it, which is empty if Hibernate writes that. */
  static Optional<String> loaderOf(EntityPersister entity) {
    return read(ENTITY_LOADER, entity);
  }

  static Optional<String> loaderOf(CollectionPersister collection) {
    return read(COLLECTION_LOADER, collection);
  }

  private static Optional<String> read(Optional<Field> field, Object owner) {
    try {
      return field.isPresent()
          ? Optional.of(Objects.toString(field.get().get(owner), ""))
          : Optional.empty();
    } catch (IllegalAccessException | IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  private static Optional<Field> field(Class<?> owner, String name) {
    try {
      return Optional.of(owner.getDeclaredField(name)).filter(Field::trySetAccessible);
    } catch (NoSuchFieldException e) {
      return Optional.empty();
    }
  }
}
