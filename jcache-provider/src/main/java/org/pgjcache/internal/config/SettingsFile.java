package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.net.URI;
import java.net.URL;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import java.util.regex.Pattern;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;

/** Finds and reads the settings file, however an editor saved it. */
final class SettingsFile {
  private static final String DEFAULT_NAME = "pgjcache.properties";
  private static final Pattern CARRIES_PASSWORD =
      Pattern.compile("(?i)//[^/@]*:[^/@]*@|(password|pwd|token)=");

  private SettingsFile() {}

  /** Reads the file that a manager's URI names, else the default one, if there is one. */
  static Properties read(URI uri, ClassLoader loader) {
    if (CARRIES_PASSWORD.matcher(uri.toString()).find()) {
      throw new CacheException(
          "A manager's URI appears in JMX names, and must not carry a password; give the database as "
              + Setting.URL
              + " and "
              + Setting.PASSWORD);
    }
    try {
      URL location = locate(uri, loader);
      if (location == null) {
        return new Properties();
      }
      try (InputStream file = location.openStream()) {
        return parse(file.readAllBytes());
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
          !path.endsWith(".properties")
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

  private static Properties parse(byte[] bytes) throws IOException {
    var parsed = new Properties();
    parsed.load(new StringReader(decode(bytes).replace("\uFEFF", "").replace('\u00A0', ' ')));
    var settings = new Properties();
    for (String name : parsed.stringPropertyNames()) {
      if (!name.startsWith(Setting.PREFIX)) {
        // The name is left out: a stray line may be part of a password.
        throw new IOException(
            "every line must set a name that starts with " + Setting.PREFIX + ", and one does not");
      }
      settings.setProperty(name, parsed.getProperty(name).strip());
    }
    return settings;
  }

  private static String decode(byte[] bytes) {
    int mark = bytes.length < 2 ? 0 : ByteBuffer.wrap(bytes).getChar();
    if (mark == 0xFEFF || mark == 0xFFFE) {
      return new String(bytes, UTF_16);
    }
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException notUtf8) {
      return new String(bytes, ISO_8859_1);
    }
  }
}
