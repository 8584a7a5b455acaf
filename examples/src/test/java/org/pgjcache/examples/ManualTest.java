package org.pgjcache.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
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

  private static String squeeze(String code) {
    return code.replaceAll("\\s+", " ").strip();
  }
}
