package org.pgjcache.spring.internal;

import java.util.HashSet;
import java.util.Locale;
import java.util.Properties;
import org.pgjcache.PasswordSupplier;
import org.pgjcache.internal.framework.FrameworkSettings;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;

/**
 * Collects {@code pgjcache.*} from Spring's environment. The provider checks the names and values.
 */
public final class SpringSettings {
  private SpringSettings() {}

  /** Returns the settings, with the application's password supplier if it has one. */
  public static Properties of(ConfigurableEnvironment environment, BeanFactory beans) {
    var settings = new Properties();
    var seen = new HashSet<String>();
    for (PropertySource<?> source : environment.getPropertySources()) {
      for (String name :
          source instanceof EnumerablePropertySource<?> listed
              ? listed.getPropertyNames()
              : new String[0]) {
        String value =
            name.startsWith(FrameworkSettings.PREFIX) ? environment.getProperty(name) : null;
        // Spring writes a cache's name in brackets if it holds dots.
        String plain = name.replaceFirst("^pgjcache\\.cache\\.?\\[(.*)]", "pgjcache.cache.$1");
        // The stronger source wins, also where one says nearCache and the other near-cache.
        if (value != null
            && seen.add(
                plain.substring(0, plain.lastIndexOf('.'))
                    + plain
                        .substring(plain.lastIndexOf('.'))
                        .replace("-", "")
                        .toLowerCase(Locale.ROOT))) {
          settings.setProperty(plain, value);
        }
      }
    }
    beans
        .getBeanProvider(PasswordSupplier.class)
        .ifUnique(supplier -> FrameworkSettings.defaultPasswords(settings, supplier));
    return settings;
  }
}
