package org.pgjcache.internal.store.connection;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The store's {@code .sql} resources, by their paths within it. */
public final class SqlFiles {
  private SqlFiles() {}

  public static String read(String name) {
    try (InputStream sql =
        requireNonNull(
            SqlFiles.class.getResourceAsStream("/org/pgjcache/internal/store/" + name + ".sql"),
            name)) {
      return new String(sql.readAllBytes(), UTF_8).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Fills a file's <code>{{slots}}</code> with SQL. */
  public static String fill(String template, Map<String, String> slots) {
    return Pattern.compile("\\{\\{(\\w+)}}")
        .matcher(template)
        .replaceAll(
            slot ->
                Matcher.quoteReplacement(requireNonNull(slots.get(slot.group(1)), slot.group())));
  }
}
