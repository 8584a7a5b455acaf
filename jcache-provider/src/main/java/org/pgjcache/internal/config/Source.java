package org.pgjcache.internal.config;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The settings from one place, checked for misspelt names. */
final class Source {
  private static final Logger LOG = LoggerFactory.getLogger(Source.class);
  private static final String VARIABLE_PREFIX = "PGJCACHE_";
  private static final Pattern CACHE_PROPERTY =
      Pattern.compile("cache\\.(.+)\\.([^.]+)", Pattern.DOTALL);

  /** The name is empty for a variable, which does not tell its exact spelling. */
  private record ForCache(String name, Predicate<String> cache, Setting setting, Value value) {}

  private final Map<Setting, Value> general = new EnumMap<>(Setting.class);
  private final List<ForCache> perCache = new ArrayList<>();

  private Source() {}

  /** Takes the {@code pgjcache.*} entries, and ignores the rest. */
  static Source ofProperties(Map<?, ?> properties) {
    var source = new Source();
    Map<Object, Object> all = new HashMap<>();
    if (properties instanceof Properties withDefaults) {
      withDefaults
          .stringPropertyNames()
          .forEach(name -> all.put(name, withDefaults.getProperty(name)));
    }
    all.putAll(properties);
    all.forEach(
        (name, raw) -> {
          if (name instanceof String written && written.startsWith(Setting.PREFIX) && raw != null) {
            source.addProperty(new Value(written, raw));
          }
        });
    return source;
  }

  /** Takes a file's entries. Of two with one name, the later counts. */
  static Source ofFile(List<SettingsText.Entry> entries) {
    var latest = new LinkedHashMap<String, SettingsText.Entry>();
    entries.forEach(entry -> latest.put(entry.value().name(), entry));
    var source = new Source();
    for (SettingsText.Entry entry : latest.values()) {
      try {
        source.addProperty(entry.value());
      } catch (CacheException e) {
        throw new CacheException(
            "Line " + entry.line() + " of the settings file: " + e.getMessage());
      }
    }
    return source;
  }

  /**
   * Takes the {@code PGJCACHE_*} variables, but for {@code PGJCACHE_TEST_*}, which is left to test
   * tooling.
   */
  static Source ofEnvironment(Map<String, String> environment) {
    var source = new Source();
    environment.forEach(
        (name, raw) -> {
          if (name.startsWith(VARIABLE_PREFIX) && !name.startsWith(VARIABLE_PREFIX + "TEST_")) {
            source.addVariable(new Value(name, raw));
          }
        });
    return source;
  }

  Optional<Value> general(Setting setting) {
    return Optional.ofNullable(general.get(setting));
  }

  Optional<Value> forCache(String cache, Setting setting) {
    return perCache.stream()
        .filter(given -> given.setting() == setting && given.cache().test(cache))
        .map(ForCache::value)
        .findFirst();
  }

  /** Returns the values given for single caches, whichever those are. */
  Stream<Map.Entry<Setting, Value>> forAnyCache() {
    return perCache.stream().map(given -> Map.entry(given.setting(), given.value()));
  }

  /** Returns the caches for which a property gives this setting. */
  Stream<String> cachesWith(Setting setting) {
    return perCache.stream()
        .filter(given -> given.setting() == setting && !given.name().isEmpty())
        .map(ForCache::name);
  }

  private void addProperty(Value value) {
    String name = value.name().substring(Setting.PREFIX.length());
    Matcher parts = CACHE_PROPERTY.matcher(name);
    if (parts.matches()) {
      String cache = Spelling.composed(parts.group(1));
      addForCache(
          cache,
          candidate -> Spelling.composed(candidate).equals(cache),
          Setting.perCache(named(parts.group(2), value).key(), value.name()),
          value);
    } else {
      addGeneral(named(name, value), value);
    }
  }

  private void addVariable(Value value) {
    String name = value.name().substring(VARIABLE_PREFIX.length());
    Optional<Setting> suffix =
        Stream.of(Setting.values())
            .filter(setting -> name.matches("CACHE_.+_" + setting.name()))
            .findFirst();
    if (suffix.isEmpty()) {
      addGeneral(named(name, value), value);
      return;
    }
    String cache = name.substring("CACHE_".length(), name.length() - suffix.get().name().length());
    addForCache(
        "",
        candidate -> Spelling.same(candidate, cache),
        Setting.perCache(suffix.get().key(), value.name()),
        value);
  }

  private void addGeneral(Setting setting, Value written) {
    read(setting, written).ifPresent(value -> general.put(setting, value));
  }

  private void addForCache(String name, Predicate<String> cache, Setting setting, Value written) {
    read(setting, written)
        .ifPresent(value -> perCache.add(new ForCache(name, cache, setting, value)));
  }

  /**
   * Finds a setting. Where the "=" is missing, an unknown name holds the value, and is not shown.
   */
  private static Setting named(String name, Value value) {
    List<String> names = Stream.of(Setting.values()).map(Setting::key).toList();
    if (names.stream().noneMatch(known -> Spelling.same(known, name))
        && (value.isEmpty() || Secrets.mayBeIn(name))) {
      String likely =
          names.stream()
              .filter(known -> Spelling.goesOnAfter(name, known))
              .findFirst()
              .orElseGet(() -> Spelling.nearest(name, names));
      throw new CacheException(
          "Unknown setting, not shown because a missing \"=\" may have joined a secret to its name; did you mean "
              + Setting.PREFIX
              + likely
              + "?");
    }
    return Setting.named(name, value.name());
  }

  /** Returns the value without its quotes, unless it is empty. */
  private static Optional<Value> read(Setting setting, Value written) {
    Secrets.refuseMisplaced(setting, written);
    Value value = written;
    if (written.raw() instanceof String text && !Spelling.unquoted(text).equals(text.strip())) {
      if (setting == Setting.PASSWORD) {
        LOG.warn("{} is in quotes, which count as part of the password", setting);
      } else if (setting != Setting.FOLLOWS || !text.strip().startsWith("\"")) {
        // There, double quotes are those of SQL.
        value = new Value(written.name(), Spelling.unquoted(text));
      }
    }
    return Optional.of(value).filter(given -> !given.isEmpty());
  }
}
