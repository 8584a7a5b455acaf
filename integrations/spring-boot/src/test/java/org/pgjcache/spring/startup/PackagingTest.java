package org.pgjcache.spring.startup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgjcache.spring.startup.forked.ForkedApplication;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.Ports;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.boot.SpringApplicationAotProcessor;

/** Applications that are built in other ways, each in a JVM of its own. */
@Tag("system")
class PackagingTest {
  private static final String MAIN = ForkedApplication.class.getName();

  @AutoClose final TestDatabase database = new TestDatabase();
  @TempDir Path directory;

  @Test
  void aotProcessingNeedsNoDatabaseAndItsResultRuns() throws Exception {
    String classPath = classPathWithout("liquibase|-test-");
    Path sources = directory.resolve("sources");
    Path resources = directory.resolve("resources");
    Path classes = directory.resolve("classes");
    run(
        classPath,
        SpringApplicationAotProcessor.class.getName(),
        MAIN,
        sources.toString(),
        resources.toString(),
        classes.toString(),
        "org.pgjcache",
        "forked",
        "--spring.flyway.enabled=true",
        "--spring.datasource.url=jdbc:postgresql://127.0.0.1:" + Ports.free() + "/absent");
    String generated =
        String.join(File.pathSeparator, classes.toString(), resources.toString(), classPath);
    compile(sources, generated, classes);

    assertThat(
            run(
                generated,
                "-Dspring.aot.enabled=true",
                MAIN,
                "--spring.datasource.url=" + database.url()))
        .contains("AOT-processed", "OnDemandCacheManager [1, 1, 2, 2]")
        .doesNotContain("BeanPostProcessorChecker");
    assertThat(database.column("SELECT name FROM item")).containsExactly("migrated");
  }

  @Test
  void boot4NeedsNeitherItsCacheModuleNorItsSqlModules() throws Exception {
    assumeFalse(Application.isBoot3());
    String classPath =
        classPathWithout(
            "spring-boot-(cache|sql|jdbc|jpa|data|hibernate|flyway|liquibase|transaction|health|micrometer)"
                + "|spring-(orm|jdbc|data)|hibernate-core|flyway|liquibase|h2-|micrometer-core");
    assertThat(run(classPath, MAIN, "--pgjcache.url=" + database.url()))
        .contains("OnDemandCacheManager [1, 1, 2, 2]");
    assertThat(run(classPath, MAIN, "--spring.cache.type=simple"))
        .contains("ConcurrentMapCacheManager [1, 1, 2, 2]");
  }

  private static String classPathWithout(String jars) {
    Pattern unwanted = Pattern.compile(jars);
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
        .filter(entry -> !unwanted.matcher(Path.of(entry).getFileName().toString()).find())
        .collect(Collectors.joining(File.pathSeparator));
  }

  private static void compile(Path sources, String classPath, Path classes) throws IOException {
    var arguments =
        new ArrayList<>(
            List.of("-proc:none", "-nowarn", "-cp", classPath, "-d", classes.toString()));
    try (Stream<Path> files = Files.walk(sources)) {
      files.filter(Files::isRegularFile).forEach(file -> arguments.add(file.toString()));
    }
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, arguments.toArray(String[]::new)))
        .isZero();
  }

  private static String run(String classPath, String... arguments) throws Exception {
    var command =
        new ArrayList<>(
            List.of(Jvm.launcher(), Jvm.QUICK_START, "-XX:+UseSerialGC", "-cp", classPath));
    command.addAll(List.of(arguments));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    try {
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      assertThat(process.waitFor()).as(output).isZero();
      return output;
    } finally {
      process.destroyForcibly();
    }
  }
}
