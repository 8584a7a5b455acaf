package org.pgjcache.internal.jcache.management;

import java.util.function.Supplier;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.management.CacheMXBean;

/** A cache's configuration, for JMX. */
public final class ConfigurationBean implements CacheMXBean {
  private final Supplier<CompleteConfiguration<?, ?>> current;

  public ConfigurationBean(Supplier<CompleteConfiguration<?, ?>> current) {
    this.current = current;
  }

  @Override
  public String getKeyType() {
    return current.get().getKeyType().getName();
  }

  @Override
  public String getValueType() {
    return current.get().getValueType().getName();
  }

  @Override
  public boolean isReadThrough() {
    return current.get().isReadThrough();
  }

  @Override
  public boolean isWriteThrough() {
    return current.get().isWriteThrough();
  }

  @Override
  public boolean isStoreByValue() {
    return true;
  }

  @Override
  public boolean isStatisticsEnabled() {
    return current.get().isStatisticsEnabled();
  }

  @Override
  public boolean isManagementEnabled() {
    return current.get().isManagementEnabled();
  }
}
