package org.pgjcache.examples;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The repository's pages, and the code blocks on them. */
final class Manual {
  static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

  private Manual() {}

  static List<Path> pages() {
    return files(".md");
  }

  static List<Path> files(String ending) {
    try (Stream<Path> files = Files.walk(ROOT)) {
      return files
          .filter(
              file ->
                  file.toString().endsWith(ending)
                      && !ROOT.relativize(file).toString().contains("target"))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static String read(Path file) {
    try {
      return Files.readString(ROOT.resolve(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static List<String> matches(Path page, String regex) {
    return Pattern.compile(regex)
        .matcher(read(page))
        .results()
        .map(match -> match.group(1))
        .toList();
  }

  static List<String> blocks(Path page, String language) {
    return matches(page, "(?s)```" + language + "\n(.*?)```");
  }
}
