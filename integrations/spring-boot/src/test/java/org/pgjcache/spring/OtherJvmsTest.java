package org.pgjcache.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.File;
import java.util.List;
import java.util.Properties;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.spring.startup.forked.ForkedApplication;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** JVMs that die, lack libraries or run the last release. */
@Tag("system")
@Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class OtherJvmsTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  static class Dying {
    @org.springframework.transaction.annotation.Transactional
    @org.springframework.cache.annotation.CacheEvict(cacheNames = "stock", key = "#p0")
    public void evict(int id, Stock stock) {
      clear(id, stock);
    }

    @org.springframework.transaction.annotation.Transactional
    @org.springframework.cache.annotation.CacheEvict(cacheNames = "stock", allEntries = true)
    public void clear(int id, Stock stock) {
      stock.store(id, 1);
      TransactionSynchronizationManager.registerSynchronization(
          new TransactionSynchronization() {
            @Override
            public void afterCommit() {
              Runtime.getRuntime().halt(0);
            }
          });
    }
  }

  /** Serves commands as a node. */
  public static final class Other {
    public static void main(String[] arguments) throws Exception {
      try (Node node =
          Node.start(
              System.getProperty("url"),
              List.of(Stock.class, Dying.class),
              "pgjcache.lock-timeout=4s")) {
        Jvm.serve(
            words -> {
              int id = Integer.parseInt(words.get(1));
              switch (words.get(0)) {
                case "die-evict" -> node.bean(Dying.class).evict(id, node.stock());
                case "die-clear" -> node.bean(Dying.class).clear(id, node.stock());
                case "evict" -> node.stock().evicting(id, Long.parseLong(words.get(2)));
                case "clear" -> node.stock().clearing(id, Long.parseLong(words.get(2)));
                default -> {}
              }
              return node.read(id);
            });
      }
    }
  }

  private Jvm other(String classPath) throws Exception {
    var settings = new Properties();
    settings.put("url", database.url());
    return database.own(new Jvm(Other.class, settings, Jvm.QUICK_START, "-cp", classPath));
  }

  private static String classPathWithout(String unwanted) {
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
        .filter(entry -> !Pattern.compile(unwanted).matcher(entry).find())
        .collect(Collectors.joining(File.pathSeparator));
  }

  @ParameterizedTest
  @ValueSource(strings = {"evict", "clear"})
  void jvmThatDiesAfterItsCommitLeavesNothingOld(String how) throws Exception {
    database.execute(Node.TABLE);
    Jvm other = other(System.getProperty("java.class.path"));
    Node node = database.own(Node.start(database.url(), List.of(Stock.class)));
    node.read(
        1,
        false,
        () ->
            assertThatThrownBy(() -> other.ask("die-" + how + " 1")).hasMessageContaining("exit"));
    assertThat(node.read(1)).isOne();
    eventually(
        () -> {
          node.read(1, true, Stock.NOTHING);
          assertThat(node.cached(1)).isEqualTo(1L);
        });
  }

  @Test
  void lastReleaseRunsAlongside() throws Exception {
    database.execute(Node.TABLE);
    String released =
        Stream.of("", "-hibernate", "-micrometer", "-spring-boot-starter")
            .map(name -> System.getProperty("released.dir") + "/pgjcache" + name + ".jar")
            .collect(Collectors.joining(File.pathSeparator));
    Jvm old =
        other(
            released
                + File.pathSeparator
                + classPathWithout(
                    "(jcache-provider|hibernate-region|micrometer|spring-boot).target.classes"));
    assertThat(old.ask("read 1")).isEqualTo("0");
    Node node = database.own(Node.start(database.url(), List.of(Stock.class)));
    node.stock().evictingInItsOwnTransaction(1, 1);
    assertThat(old.ask("read 1")).isEqualTo("1");
    node.stock().puttingInItsOwnTransaction(1, 2);
    assertThat(old.ask("read 1")).isEqualTo("2");
    node.commit(() -> node.stock().clearing(1, 3));
    assertThat(old.ask("read 1")).isEqualTo("3");
    assertThat(node.read(1)).isEqualTo(3);
    assertThat(old.ask("evict 1 4")).isEqualTo("4");
    assertThat(node.read(1)).isEqualTo(4);
    assertThat(old.ask("clear 1 5")).isEqualTo("5");
    assertThat(node.read(1)).isEqualTo(5);
    node.read(2);
    assertThat(node.cached(2)).isEqualTo(0L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"spring-tx|", ""})
  void optionalLibrariesMayBeAbsent(String more) throws Exception {
    String classPath =
        classPathWithout(
            more
                + "spring-boot-(sql|jdbc|jpa|data|hibernate|flyway|liquibase|transaction|health"
                + "|micrometer|actuator|persistence|test)|spring-(orm|jdbc|data|web|aspects)"
                + "|hibernate-core|flyway|liquibase|h2-|micrometer-core|reactor-core"
                + "|reactive-streams|servlet|jakarta.persistence");
    Process process =
        new ProcessBuilder(
                Jvm.launcher(),
                Jvm.QUICK_START,
                "-cp",
                classPath,
                ForkedApplication.class.getName(),
                "--pgjcache.url=" + database.url())
            .redirectErrorStream(true)
            .start();
    database.own(process::destroyForcibly);
    assertThat(new String(process.getInputStream().readAllBytes(), UTF_8))
        .contains("OnDemandCacheManager [1, 1, 2, 2]");
  }
}
