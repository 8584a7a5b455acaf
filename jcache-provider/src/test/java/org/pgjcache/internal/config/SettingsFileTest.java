package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Map;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsFileTest {
  private static final String URL = "pgjcache.url=postgresql://db/app\n";
  private static final String NAME = URL + "pgjcache.application-name=";

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource({
    "windows-1251, Магазин",
    "KOI8-R, магазин",
    "IBM866, Магазин",
    "windows-1253, κατάστημα",
    "windows-1255, חנות",
    "windows-1250, sklep główny",
    "windows-1250, košík",
    "windows-1252, 5 €",
    "IBM850, café",
    "GBK, 缓存服务",
    "Shift_JIS, 表示",
    "EUC-KR, 캐시"
  })
  void otherCodePageIsRefusedInASettingButNotInAComment(String charset, String text)
      throws Exception {
    assertThatThrownBy(() -> read(NAME + text, Charset.forName(charset)))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("line 2", "code page", "save the file as UTF-8");
    assertThat(
            read("# " + text + "\n" + NAME + "shop", Charset.forName(charset))
                .manager()
                .applicationName())
        .isEqualTo("shop");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"café", "Größe", "AÇÃO", "créée", "äöüß§", "¿Qué?", "blåbærsyltetøy", "m²"})
  void latin1IsRead(String text) throws Exception {
    assertThat(read(NAME + text, ISO_8859_1).manager().applicationName()).isEqualTo(text);
  }

  @Test
  void latin1PasswordMayHaveASignAmongItsLetters() throws Exception {
    Settings settings = read(URL + "pgjcache.password=a£b", ISO_8859_1);
    assertThat(Configured.password(Configured.endpoint(settings))).isEqualTo("a£b");
  }

  @Test
  void codePageThatPassesForLatin1GetsAWarning() throws Throwable {
    assertThat(Configured.log(() -> read(NAME + "účet", Charset.forName("windows-1250"))))
        .contains("Line 2", "read as Latin-1", "code page");
    assertThat(Configured.log(() -> read("# café\n" + NAME + "shop", ISO_8859_1))).isEmpty();
  }

  @Test
  void strayByteDoesNotChangeHowOtherLinesAreRead() throws Exception {
    var content = new ByteArrayOutputStream();
    content.writeBytes("# Réglages\n".getBytes(ISO_8859_1));
    content.writeBytes((NAME + "Zürich").getBytes(UTF_8));
    assertThat(Configured.byFile(directory, content.toByteArray()).manager().applicationName())
        .isEqualTo("Zürich");
    content.writeBytes(" café".getBytes(ISO_8859_1));
    assertThatThrownBy(() -> Configured.byFile(directory, content.toByteArray()))
        .hasMessageContainingAll("line 3", "UTF-8");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "X-UTF-32LE-BOM", "X-UTF-32BE-BOM"})
  void wideEncodingThatIsNotReadIsNamed(String charset) {
    assertThatThrownBy(() -> read("# cache\n" + URL, Charset.forName(charset)))
        .hasMessageContainingAll("UTF-32", "UTF-16", "save the file as UTF-8");
  }

  @Test
  void characterThatWouldBeLostIsAnError() {
    assertThatThrownBy(() -> read(NAME + "caf\uFFFD", UTF_8)).hasMessageContaining("U+FFFD");
    assertThatThrownBy(() -> read(NAME + "C:\\certs", UTF_8))
        .hasMessageContainingAll("line 2", "backslash");
  }

  @Test
  void syntaxOfPropertiesHolds() throws Exception {
    String text =
        URL
            + "! a comment ends here \\\r"
            + "pgjcache.table : first\r\n"
            + "pgjcache.table second\n"
            + "pgjcache.application-name=caf\\u00e9\\\\a\\:\\\n   #1\\\\\n"
            + "pgjcache.schema=";
    ManagerSettings settings = read(text, UTF_8).manager();
    assertThat(settings.table()).isEqualTo("second");
    assertThat(settings.applicationName()).isEqualTo("café\\a:#1\\");
    assertThat(settings.schema()).isEmpty();
  }

  @Test
  void quotesAreDroppedButFromAPassword() throws Throwable {
    String text =
        NAME + "\"shop\"\npgjcache.pool-size='3'\npgjcache.schema=\"\"\npgjcache.password=\"a\"";
    assertThat(Configured.log(() -> read(text, UTF_8))).contains("pgjcache.password is in quotes");
    Settings settings = read(text, UTF_8);
    assertThat(settings.manager().applicationName()).isEqualTo("shop");
    assertThat(settings.manager().poolSize()).isEqualTo(3);
    assertThat(settings.schema()).isEmpty();
    assertThat(Configured.password(Configured.endpoint(settings))).isEqualTo("\"a\"");
  }

  @Test
  void cacheIsFoundThoughItsAccentsAreSeparateCharacters() throws Exception {
    assertThat(
            read("pgjcache.cache.cafe\u0301.max-entries=3", UTF_8)
                .cache("café", Map.of())
                .maxEntries())
        .isEqualTo(3);
  }

  private Settings read(String text, Charset charset) throws IOException {
    return Configured.byFile(directory, text.getBytes(charset));
  }
}
