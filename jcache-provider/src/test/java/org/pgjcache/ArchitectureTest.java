package org.pgjcache;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.Statement;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.store.connection.Jdbc;

class ArchitectureTest {
  /** From the top down. */
  private static final List<String> ROOMS =
      List.of(
          "admin",
          "framework",
          "jcache",
          "jcache.read",
          "jcache.write",
          "jcache.event",
          "jcache.management",
          "jcache.integration",
          "jcache.entry",
          "region",
          "node",
          "follow",
          "near",
          "feed",
          "store.schema",
          "store.follow",
          "store.source",
          "store.feed",
          "store.entry",
          "store.sharing",
          "store.connection",
          "codec.value",
          "codec.key",
          "codec.format",
          "codec.kryo",
          "codec.shape",
          "codec",
          "config",
          "base");

  /** The one package through which each module reaches the provider's internals. */
  private static final Map<String, String> DOORS =
      Map.of("cli", "admin", "hibernate-region", "region", "integrations", "framework");

  private static final String INTERNAL = "org.pgjcache.internal.";

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .withImportOption(location -> !location.contains("testkit"))
          .importPackages("org.pgjcache");

  @Test
  void importsPointDownOnly() {
    assertThat(
            CLASSES.stream()
                .map(JavaClass::getPackageName)
                .filter(name -> name.startsWith(INTERNAL))
                .distinct())
        .map(name -> name.substring(INTERNAL.length()))
        .containsExactlyInAnyOrderElementsOf(ROOMS);
    for (int i = 1; i < ROOMS.size(); i++) {
      noClasses()
          .that()
          .resideInAPackage(INTERNAL + ROOMS.get(i))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(
              ROOMS.subList(0, i).stream().map(above -> INTERNAL + above).toArray(String[]::new))
          .check(CLASSES);
    }
    noClasses()
        .that()
        .resideInAPackage("..internal..")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(PgCachingProvider.class)
        .check(CLASSES);
  }

  @Test
  void otherModulesImportOnlyTheirDoorAndTheBase() throws IOException {
    for (Map.Entry<String, String> door : DOORS.entrySet()) {
      var used = new HashSet<>(Set.of("base"));
      try (Stream<Path> files = Files.walk(Path.of("..", door.getKey()))) {
        for (Path file :
            files.filter(path -> path.toString().matches(".*src.main.*\\.java")).toList()) {
          Pattern.compile(Pattern.quote(INTERNAL) + "([a-z.]+)\\.[A-Z]")
              .matcher(Files.readString(file))
              .results()
              .forEach(match -> used.add(match.group(1)));
        }
      }
      assertThat(used).as(door.getKey()).containsOnly(door.getValue(), "base");
    }
  }

  @Test
  void doorsShowNothingOfWhatLiesBehindThem() {
    for (String door : DOORS.values()) {
      assertThat(
              CLASSES.getPackage(INTERNAL + door).getClasses().stream()
                  .filter(type -> type.getModifiers().contains(JavaModifier.PUBLIC))
                  .flatMap(type -> type.getMembers().stream())
                  .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
                  .flatMap(member -> member.getAllInvolvedRawTypes().stream())
                  .map(JavaClass::getPackageName)
                  .filter(name -> name.startsWith(INTERNAL)))
          .isSubsetOf(INTERNAL + door);
    }
  }

  @Test
  void onlyTheStoreRunsSql() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..internal.store..")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(Statement.class, PreparedStatement.class, ResultSet.class, Jdbc.class)
        .check(CLASSES);
  }

  @Test
  void nothingButPasswordExpiryReadsTheWallClock() {
    noClasses()
        .that()
        .doNotHaveSimpleName("Passwords")
        .should()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Instant.class, "now")
        .check(CLASSES);
  }
}
