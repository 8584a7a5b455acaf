package org.pgjcache.spring.internal;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import javax.cache.CacheException;
import org.pgjcache.PgCachingProvider;
import org.pgjcache.internal.framework.FrameworkSettings;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.core.io.Resource;
import org.springframework.core.io.ResourceLoader;

/** Reads those of Boot's {@code spring.cache.*} properties that apply to a JCache provider. */
public record CacheProperties(Environment environment) {
  /** Returns the type of cache that the application has chosen, in lower case, or else "". */
  public String type() {
    // Boot ignores case and punctuation in an enum's name.
    return text("type").toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
  }

  /** Returns whether the application has chosen no other cache, and no other JCache provider. */
  public boolean choosesPgJCache() {
    String provider = text("jcache.provider");
    return (type().isEmpty() || type().equals("jcache"))
        && (provider.isEmpty() || provider.equals(PgCachingProvider.class.getName()));
  }

  /** Returns the caches to create at start. */
  public List<String> cacheNames() {
    return Binder.get(environment)
        .bind("spring.cache.cache-names", Bindable.listOf(String.class))
        .orElseGet(List::of);
  }

  /** Returns where pgjcache's settings file is. */
  public URI settingsLocation(ResourceLoader resources) {
    String location = text("jcache.config");
    if (location.isEmpty() || !choosesPgJCache()) {
      return FrameworkSettings.DEFAULT_LOCATION;
    }
    try {
      Resource file = resources.getResource(location);
      if (file.exists()) {
        return file.getURI();
      }
    } catch (IOException e) {
      throw new CacheException("Cannot locate the file that spring.cache.jcache.config names", e);
    }
    throw new CacheException("The file that spring.cache.jcache.config names does not exist");
  }

  private String text(String name) {
    return Binder.get(environment)
        .bind("spring.cache." + name, String.class)
        .orElseGet(() -> "")
        .strip();
  }
}
