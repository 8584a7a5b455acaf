package org.pgjcache.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.config.Setting;

class ManualTest {
  @Test
  void configurationPageListsEverySettingWithItsDefault() {
    assertThat(
            Manual.matches(
                    Path.of("docs/configuration.md"), "(?m)^\\| (`pgjcache\\..*?` \\|.*?)\\|")
                .stream()
                .map(row -> row.replaceAll("[` ]", "")))
        .containsExactlyElementsOf(
            Stream.of(Setting.values())
                .map(setting -> setting + "|" + setting.fallback())
                .toList());
  }

  @Test
  void everyJavaSnippetIsCodeThatCompiles() {
    List<String> sources =
        Manual.files(".java").stream().map(Manual::read).map(ManualTest::squeeze).toList();
    assertThat(
            Manual.pages().stream()
                .flatMap(page -> Manual.blocks(page, "java").stream())
                .map(ManualTest::squeeze))
        .isNotEmpty()
        .allMatch(snippet -> sources.stream().anyMatch(source -> source.contains(snippet)));
  }

  @Test
  void linksLeadSomewhereAndTheReadmeListsEveryPage() {
    Manual.pages()
        .forEach(
            page ->
                Manual.matches(page, "]\\(([^)#:]+)[)#]")
                    .forEach(link -> assertThat(page.resolveSibling(link)).exists()));
    assertThat(Manual.pages())
        .filteredOn(page -> page.getParent().endsWith("docs"))
        .allMatch(
            page ->
                Manual.read(Path.of("README.md")).contains("(docs/" + page.getFileName() + ")"));
  }

  @Test
  void linksToSectionsNameAHeading() {
    for (Path page : Manual.pages()) {
      for (String link : Manual.matches(page, "]\\(([^):]*#[^)]+)\\)")) {
        String[] parts = link.split("#", 2);
        assertThat(
                Manual.matches(
                    parts[0].isEmpty() ? page : page.resolveSibling(parts[0]), "(?m)^#+ (.*)"))
            .as("%s in %s", link, page)
            .map(
                heading ->
                    heading.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").replace(' ', '-'))
            .contains(parts[1]);
      }
    }
  }

  private static String squeeze(String code) {
    return code.replaceAll("\\s+", " ").strip();
  }
}
