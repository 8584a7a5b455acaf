package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import org.pgjcache.internal.base.Messages;

/**
 * A table of the application's, by its exact name.
 *
 * @param schemas where it is looked for, in order; with none, on the connection's search path
 */
public record TableName(List<String> schemas, String name) {
  /** A regular expression for one of SQL's names, quoted or not. */
  public static final String IDENTIFIER =
      "\"(?:[^\"\\x00]|\"\")+\"|[\\p{L}_][\\p{L}\\p{M}\\p{N}_$]*";

  /** The same, with any schema and database before it. */
  public static final String QUALIFIED =
      "(?:%1$s)(?:\\s*\\.\\s*(?:%1$s)){0,2}".formatted(IDENTIFIER);

  private static final Pattern PART = Pattern.compile(IDENTIFIER);
  private static final int MOST_BYTES = 63;

  /** Reads a name as SQL would, or returns nothing if it is none. */
  public static Optional<TableName> parse(String written) {
    if (!written.strip().matches(QUALIFIED)) {
      return Optional.empty();
    }
    List<String> parts = identifiers(written);
    int last = parts.size() - 1;
    return Optional.of(new TableName(parts.subList(Math.max(0, last - 1), last), parts.get(last)));
  }

  /** Returns the exact names in a list of SQL's identifiers. */
  public static List<String> identifiers(String written) {
    return PART.matcher(written).results().map(part -> exact(part.group())).toList();
  }

  /** Writes an exact name so that SQL, and {@link #parse}, read it back. */
  public static String spell(String name) {
    return name.matches("[a-z_][a-z0-9_]*") ? name : '"' + name.replace("\"", "\"\"") + '"';
  }

  /** Returns the table as a connection with this search path finds it. */
  public TableName on(List<String> path) {
    return schemas.isEmpty() ? new TableName(path, name) : this;
  }

  @Override
  public String toString() {
    return Messages.printable(
        (schemas.size() == 1 ? spell(schemas.get(0)) + "." : "") + spell(name));
  }

  /** PostgreSQL folds only ASCII letters, and cuts a long name short. */
  private static String exact(String identifier) {
    String name =
        identifier.startsWith("\"")
            ? identifier.substring(1, identifier.length() - 1).replace("\"\"", "\"")
            : Pattern.compile("[A-Z]+")
                .matcher(identifier)
                .replaceAll(upper -> upper.group().toLowerCase(Locale.ROOT));
    while (name.getBytes(UTF_8).length > MOST_BYTES) {
      name = name.substring(0, name.offsetByCodePoints(name.length(), -1));
    }
    return name;
  }
}
