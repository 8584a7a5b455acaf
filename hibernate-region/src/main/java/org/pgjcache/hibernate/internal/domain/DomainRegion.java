package org.pgjcache.hibernate.internal.domain;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hibernate.cache.cfg.spi.CollectionDataCachingConfig;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.cfg.spi.DomainDataRegionBuildingContext;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.cfg.spi.EntityDataCachingConfig;
import org.hibernate.cache.cfg.spi.NaturalIdDataCachingConfig;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.cache.spi.support.AbstractDomainDataRegion;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.follow.Dependencies;
import org.pgjcache.hibernate.internal.follow.Followed;
import org.pgjcache.hibernate.internal.follow.TableFollower;
import org.pgjcache.hibernate.internal.mapping.IdMapping;
import org.pgjcache.hibernate.internal.mapping.Mappings;
import org.pgjcache.hibernate.internal.mapping.Sources;
import org.pgjcache.hibernate.internal.transaction.Timeline;
import org.pgjcache.internal.region.Region;

/** A region of entities, collections and natural ids. */
public final class DomainRegion extends AbstractDomainDataRegion {
  private final Sources sources;
  private final Timeline timeline;
  private final List<LoadingAccess> accesses = new ArrayList<>();
  private final Region storage;
  private final @Nullable TableFollower tables;

  public DomainRegion(
      DomainDataRegionConfig config,
      RegionFactory factory,
      DomainDataRegionBuildingContext context,
      Region storage,
      Sources sources,
      Timeline timeline,
      @Nullable TableFollower tables) {
    super(config, factory, null, context);
    this.tables = tables;
    this.storage = storage;
    this.sources = sources;
    this.timeline = timeline;
    completeInstantiation(config, context);
  }

  /** Returns the ids of all that the region holds. The mapping must be complete. */
  public Stream<IdMapping> ids() {
    return accesses.stream().map(access -> access.layout().id());
  }

  Sources sources() {
    return sources;
  }

  Timeline timeline() {
    return timeline;
  }

  Region storage() {
    return storage;
  }

  @Override
  protected EntityDataAccess generateEntityAccess(EntityDataCachingConfig config) {
    return added(
        new EntityAccess(
            this,
            config.getAccessType(),
            () -> Mappings.layout(entity(config), getSessionFactory())),
        nameOf(config),
        () -> Dependencies.of(entity(config)));
  }

  @Override
  protected CollectionDataAccess generateCollectionAccess(CollectionDataCachingConfig config) {
    return added(
        new CollectionAccess(
            this,
            config.getAccessType(),
            () -> Mappings.layout(collection(config), getSessionFactory())),
        nameOf(config),
        () -> Dependencies.of(collection(config)));
  }

  @Override
  protected NaturalIdDataAccess generateNaturalIdAccess(NaturalIdDataCachingConfig config) {
    return added(
        new NaturalIdAccess(
            this,
            config.getAccessType(),
            () -> Mappings.naturalIdLayout(entity(config), getSessionFactory())),
        nameOf(config) + NaturalIdAccess.SUFFIX,
        () -> Dependencies.ofNaturalId(entity(config)));
  }

  @Override
  public void clear() {
    timeline.evict(storage::evictAll);
  }

  private <A extends LoadingAccess> A added(
      A access, String kind, Supplier<Followed> dependencies) {
    if (tables != null) {
      access.follow(tables, kind, dependencies);
    }
    accesses.add(access);
    return access;
  }

  private EntityPersister entity(DomainDataCachingConfig config) {
    return getSessionFactory().getMappingMetamodel().getEntityDescriptor(nameOf(config));
  }

  private CollectionPersister collection(DomainDataCachingConfig config) {
    return getSessionFactory().getMappingMetamodel().getCollectionDescriptor(nameOf(config));
  }

  private static String nameOf(DomainDataCachingConfig config) {
    return config.getNavigableRole().getFullPath();
  }
}
