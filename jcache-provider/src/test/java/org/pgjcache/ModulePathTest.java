package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgjcache.testkit.Jvm;

/** An application that is a module, with the provider and its dependencies on the module path. */
class ModulePathTest extends DatabaseTest {
  private static final String RUNTIME_JARS =
      ".*[/\\\\](cache-api|postgresql|HikariCP|kryo|reflectasm|objenesis|minlog|caffeine|lz4-java|slf4j-api|jspecify)-\\d[^/]*\\.jar";

  @Test
  void startsCachesOpenAndSerializableClassesAndSaysWhatToOpen(@TempDir Path directory)
      throws Exception {
    Map<String, String> files =
        Map.of(
            "module-info.java",
            "module shop { requires org.pgjcache; opens shop.open to org.pgjcache; }",
            "Price.java",
            "package shop.open; public record Price(int cents) {}",
            "Main.java",
            """
            package shop;
            import java.util.*;
            import javax.cache.configuration.MutableConfiguration;
            public class Main {
              static class Closed { int number; }
              record Note(String text) implements java.io.Serializable {}
              static class Old implements java.io.Serializable { final String text = "old".strip(); public String toString() { return text; } }
              public static void main(String[] arguments) {
                try (var manager = javax.cache.Caching.getCachingProvider().getCacheManager()) {
                  var cache = manager.createCache("c", new MutableConfiguration<>().setStatisticsEnabled(true));
                  cache.put(new shop.open.Price(1), List.of(Set.of(new shop.open.Price(2)), new Note("kept"), new Old()));
                  System.out.println(cache.get(new shop.open.Price(1)));
                  for (Runnable put : List.<Runnable>of(() -> cache.put("k", new Closed()), () -> cache.put(new Note("key"), 1))) {
                    try { put.run(); } catch (javax.cache.CacheException e) { System.out.println(e.getMessage()); }
                  }
                }
              }
            }""");
    String modules =
        Stream.concat(
                Stream.of(Path.of("target", "classes").toAbsolutePath().toString()),
                Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                    .filter(jar -> jar.matches(RUNTIME_JARS)))
            .collect(Collectors.joining(File.pathSeparator));
    Path classes = directory.resolve("classes");
    var compile = new ArrayList<>(List.of("-proc:none", "-p", modules, "-d", classes.toString()));
    for (Map.Entry<String, String> file : files.entrySet()) {
      compile.add(Files.writeString(directory.resolve(file.getKey()), file.getValue()).toString());
    }
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, compile.toArray(String[]::new)))
        .isZero();

    String output =
        Sources.run(
            Jvm.launcher(),
            Jvm.QUICK_START,
            "-Dpgjcache.url=" + database.url(),
            "-p",
            modules + File.pathSeparator + classes,
            "-m",
            "shop/shop.Main");

    assertThat(output).contains("[[Price[cents=2]], Note[text=kept], old]");
    assertThat(output.lines())
        .filteredOn(line -> line.contains("opens shop to org.pgjcache;"))
        .hasSize(2);
  }
}
