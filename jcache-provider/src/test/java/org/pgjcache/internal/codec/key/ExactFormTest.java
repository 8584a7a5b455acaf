package org.pgjcache.internal.codec.key;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.math.BigDecimal;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.internal.config.Settings;
import org.springframework.cache.interceptor.SimpleKey;

class ExactFormTest {
  private static final String SIMPLE_KEY = "\1" + SimpleKey.class.getName();

  private static final List<Object> SCALARS =
      Arrays.asList(
          null,
          "",
          "tea",
          " Te-a ",
          "a\",\"b",
          "\\",
          "\0\1\2",
          "\uD800",
          "😀",
          "x".repeat(250),
          0,
          -1,
          7,
          0L,
          7L,
          Long.MIN_VALUE,
          (short) 7,
          (byte) 7,
          0.0,
          -0.0,
          Double.NaN,
          7f,
          true,
          'A',
          '"',
          '\1',
          '\uDC00',
          new UUID(1, 2),
          new BigDecimal("7.0"),
          new BigDecimal("7.00"),
          DayOfWeek.MONDAY,
          Size.LARGE,
          LocalDate.EPOCH,
          OffsetDateTime.parse("2020-01-01T00:00+02:00"));

  private final KeyCodec keys = keys(Map.of());

  enum Size {
    LARGE {}
  }

  record Pair(Object first, Object second) {}

  record Primitives(int count, double weight, boolean fragile) {}

  record Sku(String code) {
    Sku {
      code = code == null ? "NONE" : code.toUpperCase(Locale.ROOT);
    }
  }

  record Login(String name) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Login login && name.equalsIgnoreCase(login.name);
    }

    @Override
    public int hashCode() {
      return name.length();
    }
  }

  @Test
  void textIsTheOneThatTrialsFindAndNoUnequalKeyHasIt() {
    var byText = new HashMap<String, Object>();
    var random = new Random(1);
    for (int i = 0; i < 10_000; i++) {
      Object key = random(random, 3);
      if (key == null || key instanceof String) {
        continue;
      }
      Key identity = keys.identify(key);
      assertThat(identity.text())
          .isEqualTo(KeyText.fit("\1" + KeyText.escape(new CanonicalForm(100, 1 << 20).of(key))));
      assertThat(identity.isGuess()).as(identity.text()).isFalse();
      assertThat(byText.computeIfAbsent(identity.text(), same -> key)).isEqualTo(key);
    }
    assertThat(byText).hasSizeGreaterThan(2000);
  }

  @Test
  void springsKeysHaveTheTextOfTheFirstRelease() {
    assertThat(keys.identify(new SimpleKey("tea", 7L)).text())
        .isEqualTo(SIMPLE_KEY + "{params=Array[\"tea\",Long(7)]}");
    assertThat(keys.identify(SimpleKey.EMPTY).text()).isEqualTo(SIMPLE_KEY + "{params=Array[]}");
    assertThat(keys.identify(new SimpleKey(new Sku("a"), List.of())).text())
        .isEqualTo(SIMPLE_KEY + "{params=Array[" + Sku.class.getName() + "{code=\"A\"},[]]}");
  }

  @Test
  void subclassThatInheritsEqualsSharesTheEntry() {
    Key plain = keys.describe(new SimpleKey(new Sku("a"), 7));
    Key derived = keys.identify(new SimpleKey(new Sku("a"), 7) {});
    assertThat(derived).isEqualTo(plain);
    assertThat(keys.owns(derived, keys.owner(plain.data()))).isTrue();
  }

  @Test
  void onePartWithAnEqualsOfItsOwnMakesTheWholeAGuess() {
    for (Object key : List.of(new SimpleKey(7, new Login("Ada")), new Pair(7, new Login("Ada")))) {
      assertThat(keys.identify(key).isGuess()).isTrue();
      assertThat(keys.identify(key).text()).contains("\"ada\"");
    }
  }

  @Test
  void limitsHold() {
    KeyCodec strict = keys(Map.of("max-depth", "3", "max-key-size", "1kB"));
    assertThat(strict.identify(new SimpleKey(1, 2))).isEqualTo(keys.identify(new SimpleKey(1, 2)));
    assertThatThrownBy(() -> strict.identify(new Pair(new SimpleKey(1, 2), 3)))
        .hasMessageContaining("pgjcache.max-depth");
    assertThatThrownBy(() -> strict.identify(new SimpleKey("é".repeat(600), 2)))
        .hasMessageContaining("pgjcache.max-key-size");
  }

  private static KeyCodec keys(Map<String, Object> settings) {
    return new ValueCodec<>(
            new Settings(URI.create("test"), ExactFormTest.class.getClassLoader(), Map.of())
                .cache("prices", settings),
            Object.class)
        .keys();
  }

  private static Object random(Random random, int depth) {
    return switch (random.nextInt(depth == 0 ? 4 : 8)) {
      case 0, 1 -> SCALARS.get(random.nextInt(SCALARS.size()));
      case 2 -> new Sku(random.nextBoolean() ? null : "a");
      case 3 ->
          new Primitives(
              random.nextInt(2), random.nextBoolean() ? 0.0 : -0.0, random.nextBoolean());
      case 4, 5 -> new Pair(random(random, depth - 1), random(random, depth - 1));
      default ->
          new SimpleKey(
              Stream.generate(() -> random(random, depth - 1)).limit(random.nextInt(4)).toArray());
    };
  }
}
