package org.pgjcache.hibernate.internal.domain;

import java.util.ArrayList;
import java.util.List;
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
import org.hibernate.persister.entity.EntityPersister;
import org.pgjcache.hibernate.internal.mapping.IdMapping;
import org.pgjcache.hibernate.internal.mapping.Layout;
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

  public DomainRegion(
      DomainDataRegionConfig config,
      RegionFactory factory,
      DomainDataRegionBuildingContext context,
      Region storage,
      Sources sources,
      Timeline timeline) {
    super(config, factory, null, context);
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
            () -> Mappings.layout(entity(config), getSessionFactory())));
  }

  @Override
  protected CollectionDataAccess generateCollectionAccess(CollectionDataCachingConfig config) {
    return added(
        new CollectionAccess(this, config.getAccessType(), () -> collectionLayout(config)));
  }

  @Override
  protected NaturalIdDataAccess generateNaturalIdAccess(NaturalIdDataCachingConfig config) {
    return added(
        new NaturalIdAccess(
            this,
            config.getAccessType(),
            () -> Mappings.naturalIdLayout(entity(config), getSessionFactory())));
  }

  @Override
  public void clear() {
    timeline.evict(storage::evictAll);
  }

  private <A extends LoadingAccess> A added(A access) {
    accesses.add(access);
    return access;
  }

  private EntityPersister entity(DomainDataCachingConfig config) {
    return getSessionFactory()
        .getMappingMetamodel()
        .getEntityDescriptor(config.getNavigableRole().getFullPath());
  }

  private Layout collectionLayout(DomainDataCachingConfig config) {
    String role = config.getNavigableRole().getFullPath();
    return Mappings.layout(
        getSessionFactory().getMappingMetamodel().getCollectionDescriptor(role),
        getSessionFactory());
  }
}
