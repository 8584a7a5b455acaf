package org.pgjcache.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.TestDatabase;

/**
 * Does what a newcomer does: clones the last commit, installs it, and builds projects elsewhere
 * from the manual's dependency and snippet.
 */
@Tag("system")
class InstallTest {
  @TempDir static Path outside;
  @AutoClose final TestDatabase database = new TestDatabase();

  @BeforeAll
  @Timeout(600)
  static void installFromAClone() throws Exception {
    run(outside, Map.of(), "git", "clone", "--quiet", Manual.ROOT.toUri().toString(), "clone");
    // The build that runs this test has checked style and Javadoc already.
    run(
        outside.resolve("clone"),
        Map.of(),
        "mvn",
        "-B",
        "-q",
        "install",
        "-Dmaven.test.skip",
        "-Dspotless.check.skip",
        "-Dno.api",
        "-pl",
        "cli,integrations/spring-boot",
        "-am");
  }

  @Test
  void plainJCache() throws Exception {
    assertThat(
            buildAndRun("README.md", "", "", Map.of("PGJCACHE_URL", database.url()), "QuickStart"))
        .containsSubsequence("12\n", "11\n");
  }

  @Test
  void hibernate() throws Exception {
    assertThat(
            buildAndRun(
                "docs/hibernate.md",
                "",
                dependency(
                    "org.hibernate.orm", "hibernate-core", System.getProperty("hibernate.release")),
                Map.of(),
                "HibernateStart",
                "Product"))
        .contains("Cached: true");
  }

  @Test
  void springBoot() throws Exception {
    Path resources = Files.createDirectories(outside.resolve("ShopApplication/target/classes"));
    for (String name : List.of("application.properties", "schema.sql")) {
      Files.copy(
          Manual.ROOT.resolve("examples/spring-boot/src/main/resources/" + name),
          resources.resolve(name));
    }
    String parent =
        "<parent><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-parent</artifactId><version>"
            + System.getProperty("boot.release")
            + "</version></parent>";
    assertThat(
            buildAndRun(
                "docs/spring.md",
                parent,
                dependency(
                    "org.springframework.boot",
                    "spring-boot-starter-jdbc",
                    System.getProperty("boot.release")),
                Map.of("SPRING_DATASOURCE_URL", database.url()),
                "ShopApplication",
                "Products"))
        .containsSubsequence("Tea costs 4.50", "Tea now costs 4.75");
    assertThat(database.column("SELECT key FROM pgjcache_entries")).contains("tea");
  }

  @Test
  void commandLineJarRunsFromAnywhere(@TempDir Path elsewhere) throws Exception {
    Files.copy(outside.resolve("clone/cli/target/pgjcache-cli.jar"), elsewhere.resolve("cli.jar"));
    assertThat(
            run(
                elsewhere,
                Map.of("PGJCACHE_URL", database.url()),
                Jvm.launcher(),
                "-jar",
                "cli.jar",
                "setup"))
        .contains("is set up");
  }

  private String buildAndRun(
      String page,
      String parent,
      String framework,
      Map<String, String> environment,
      String... classes)
      throws Exception {
    Path project = outside.resolve(classes[0]);
    Path sources = Files.createDirectories(project.resolve("src/main/java"));
    for (String name : classes) {
      Files.copy(Manual.files("/" + name + ".java").get(0), sources.resolve(name + ".java"));
    }
    Files.writeString(
        project.resolve("pom.xml"),
        """
        <project><modelVersion>4.0.0</modelVersion>%s<groupId>example</groupId><artifactId>app</artifactId><version>1</version>
        <properties><maven.compiler.release>17</maven.compiler.release></properties><dependencies>%s%s</dependencies></project>
        """
            .formatted(parent, Manual.blocks(Path.of(page), "xml").get(0), framework));
    run(
        project,
        Map.of(),
        "mvn",
        "-B",
        "-q",
        "org.apache.maven.plugins:maven-compiler-plugin:3.16.0:compile",
        "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:build-classpath",
        "-Dmdep.outputFile=classpath");
    String main =
        Manual.matches(sources.resolve(classes[0] + ".java"), "package (.*);").get(0)
            + "."
            + classes[0];
    return run(
        project,
        environment,
        Jvm.launcher(),
        Jvm.QUICK_START,
        "-cp",
        "target/classes" + File.pathSeparator + Files.readString(project.resolve("classpath")),
        main,
        database.url());
  }

  private static String dependency(String group, String artifact, String version) {
    return "<dependency><groupId>"
        + group
        + "</groupId><artifactId>"
        + artifact
        + "</artifactId><version>"
        + version
        + "</version></dependency>";
  }

  private static String run(Path directory, Map<String, String> environment, String... command)
      throws Exception {
    var builder =
        new ProcessBuilder(command).directory(directory.toFile()).redirectErrorStream(true);
    builder.environment().remove("MAVEN_PROJECTBASEDIR");
    builder.environment().putAll(environment);
    Process process = builder.start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }
}
