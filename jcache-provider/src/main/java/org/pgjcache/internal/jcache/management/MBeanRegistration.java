package org.pgjcache.internal.jcache.management;

import java.lang.management.ManagementFactory;
import java.net.URI;
import java.util.List;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.management.InstanceAlreadyExistsException;
import javax.management.JMException;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One MBean's registration, under the name that JSR-107 gives it. */
public final class MBeanRegistration {
  private static final Logger LOG = LoggerFactory.getLogger(MBeanRegistration.class);

  private final Object bean;
  private final List<String> names;
  private @Nullable ObjectName registered;

  public MBeanRegistration(String type, URI manager, String cache, Object bean) {
    this.bean = bean;
    // The usual name is lossy, so a second cache that it fits gets the exact one.
    this.names =
        Stream.of(usual(cache), ObjectName.quote(cache))
            .map(
                name ->
                    "javax.cache:type="
                        + type
                        + ",CacheManager="
                        + usual(manager.toString())
                        + ",Cache="
                        + name)
            .toList();
  }

  public synchronized void register() {
    for (String name : names) {
      try {
        if (registered == null) {
          registered =
              ManagementFactory.getPlatformMBeanServer()
                  .registerMBean(bean, new ObjectName(name))
                  .getObjectName();
        }
      } catch (InstanceAlreadyExistsException taken) {
        LOG.debug("{} is taken", Messages.printable(name));
      } catch (JMException e) {
        throw new CacheException("Cannot register " + Messages.printable(name), e);
      }
    }
    if (registered == null) {
      LOG.warn("{} is taken by a manager with the same URI", Messages.printable(names.get(0)));
    }
  }

  public synchronized void unregister() {
    try {
      if (registered != null) {
        ManagementFactory.getPlatformMBeanServer().unregisterMBean(registered);
      }
    } catch (JMException alreadyGone) {
      LOG.debug("{} was not registered", registered);
    }
    registered = null;
  }

  private static String usual(String text) {
    return text.chars().anyMatch(character -> "\"*?".indexOf(character) >= 0)
        ? ObjectName.quote(text)
        : text.replaceAll("[:=,\n]", ".");
  }
}
