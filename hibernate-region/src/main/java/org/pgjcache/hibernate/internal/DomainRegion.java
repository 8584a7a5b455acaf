package org.pgjcache.hibernate.internal;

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
import org.pgjcache.internal.region.Region;

/** A region of entities, collections and natural ids. */
public final class DomainRegion extends AbstractDomainDataRegion {
  private final RunningCache cache;
  private final Region storage;

  public DomainRegion(
      DomainDataRegionConfig config,
      RegionFactory factory,
      DomainDataRegionBuildingContext context,
      RunningCache cache) {
    super(config, factory, null, context);
    this.cache = cache;
    this.storage = cache.region(config.getRegionName(), context.getSessionFactory());
    completeInstantiation(config, context);
  }

  RunningCache cache() {
    return cache;
  }

  Region storage() {
    return storage;
  }

  @Override
  protected EntityDataAccess generateEntityAccess(EntityDataCachingConfig config) {
    return new EntityAccess(this, config.getAccessType(), () -> entityLayout(config));
  }

  @Override
  protected CollectionDataAccess generateCollectionAccess(CollectionDataCachingConfig config) {
    return new CollectionAccess(this, config.getAccessType(), () -> collectionLayout(config));
  }

  @Override
  protected NaturalIdDataAccess generateNaturalIdAccess(NaturalIdDataCachingConfig config) {
    return new NaturalIdAccess(this, config.getAccessType(), () -> entityLayout(config));
  }

  @Override
  public void clear() {
    cache.evict(storage::evictAll);
  }

  private Layout entityLayout(DomainDataCachingConfig config) {
    String name = config.getNavigableRole().getFullPath();
    return Mappings.layout(
        getSessionFactory().getMappingMetamodel().getEntityDescriptor(name), getSessionFactory());
  }

  private Layout collectionLayout(DomainDataCachingConfig config) {
    String role = config.getNavigableRole().getFullPath();
    return Mappings.layout(
        getSessionFactory().getMappingMetamodel().getCollectionDescriptor(role),
        getSessionFactory());
  }
}
