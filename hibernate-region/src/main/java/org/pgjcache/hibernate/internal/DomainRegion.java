package org.pgjcache.hibernate.internal;

import org.hibernate.cache.cfg.spi.CollectionDataCachingConfig;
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
  private final Region storage;

  public DomainRegion(
      DomainDataRegionConfig config,
      RegionFactory factory,
      DomainDataRegionBuildingContext context,
      Region storage) {
    super(config, factory, null, context);
    this.storage = storage;
    completeInstantiation(config, context);
  }

  Region storage() {
    return storage;
  }

  @Override
  protected EntityDataAccess generateEntityAccess(EntityDataCachingConfig config) {
    return new EntityAccess(this, config.getAccessType());
  }

  @Override
  protected CollectionDataAccess generateCollectionAccess(CollectionDataCachingConfig config) {
    return new CollectionAccess(this, config.getAccessType());
  }

  @Override
  protected NaturalIdDataAccess generateNaturalIdAccess(NaturalIdDataCachingConfig config) {
    return new NaturalIdAccess(this, config.getAccessType());
  }

  @Override
  public void clear() {
    Errors.translating(storage::evictAll);
  }
}
