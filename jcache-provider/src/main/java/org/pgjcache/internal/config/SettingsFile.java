package org.pgjcache.internal.config;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds and reads the settings file. */
final class SettingsFile {
  private static final Logger LOG = LoggerFactory.getLogger(SettingsFile.class);
  private static final String DEFAULT_NAME = "pgjcache.properties";

  /** A URL that was taken for a path has lost one of its two slashes. */
  private static final Pattern CARRIES_PASSWORD =
      Pattern.compile(
          "(?i)(//|:/)[^/@]*:[^/@]*@|postgres(ql)?:/.*:.*@|(password|passwd|pwd|token)=");

  private SettingsFile() {}

  /** Reads the file that a manager's URI names, else the default one, if there is one. */
  static Source read(URI uri, ClassLoader loader) {
    if (CARRIES_PASSWORD.matcher(uri.toString()).find()
        || CARRIES_PASSWORD.matcher(uri.getSchemeSpecificPart()).find()) {
      throw new CacheException(
          "A manager's URI appears in JMX names, and must not carry a password; give the database as "
              + Setting.URL
              + " and "
              + Setting.PASSWORD);
    }
    try {
      URL location = locate(uri, loader);
      if (location == null) {
        return Source.ofFile(List.of());
      }
      try (InputStream file = location.openStream()) {
        return Source.ofFile(
            SettingsText.parse(file.readAllBytes(), line -> warnOfLatin1(location, line)));
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new CacheException(
          "Cannot read the settings file for "
              + Messages.quote(uri.toString())
              + ": "
              + e.getMessage(),
          e);
    }
  }

  private static @Nullable URL locate(URI uri, ClassLoader loader) throws IOException {
    String path = uri.getSchemeSpecificPart();
    return switch (requireNonNullElse(uri.getScheme(), "")) {
      case "file", "jar", "vfs" -> uri.toURL();
      case "classpath" -> resource(path, loader);
      case "jdbc", "postgres", "postgresql" ->
          throw new CacheException(
              "A manager's URI is a name or a settings file; give the database as " + Setting.URL);
      case "" ->
          !path.toLowerCase(Locale.ROOT).endsWith(".properties")
              ? loader.getResource(DEFAULT_NAME)
              : Files.exists(Path.of(path))
                  ? Path.of(path).toUri().toURL()
                  : resource(path, loader);
      default -> loader.getResource(DEFAULT_NAME);
    };
  }

  private static URL resource(String path, ClassLoader loader) throws IOException {
    URL found = loader.getResource(path.replaceFirst("^/+", ""));
    if (found == null) {
      throw new IOException("there is no such file");
    }
    return found;
  }

  private static void warnOfLatin1(URL location, int line) {
    LOG.warn(
        "Line {} of {} is not UTF-8, and is read as Latin-1. If it is in another code page, it is misread; save the file as UTF-8",
        line,
        Messages.quote(location.toString()));
  }
}
