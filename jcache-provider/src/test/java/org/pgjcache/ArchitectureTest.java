package org.pgjcache;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.Statement;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** From the top down. */
  private static final List<String> ROOMS =
      List.of(
          "admin", "jcache", "region", "node", "near", "feed", "store", "codec", "config", "base");

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .withImportOption(location -> !location.contains("testkit"))
          .importPackages("org.pgjcache");

  @Test
  void importsPointDownOnly() {
    assertThat(CLASSES.getPackage("org.pgjcache.internal").getSubpackages())
        .extracting(room -> room.getRelativeName())
        .containsExactlyInAnyOrderElementsOf(ROOMS);
    for (int i = 1; i < ROOMS.size(); i++) {
      noClasses()
          .that()
          .resideInAPackage("..internal." + ROOMS.get(i))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(
              ROOMS.subList(0, i).stream()
                  .map(above -> "org.pgjcache.internal." + above)
                  .toArray(String[]::new))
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
  void onlyTheStoreRunsSql() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..internal.store")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(Statement.class, PreparedStatement.class, ResultSet.class)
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
