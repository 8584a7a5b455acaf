package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.tools.ToolProvider;
import org.hibernate.Hibernate;
import org.hibernate.boot.registry.BootstrapServiceRegistryBuilder;
import org.hibernate.bytecode.enhance.spi.DefaultEnhancementContext;
import org.hibernate.bytecode.internal.bytebuddy.BytecodeProviderImpl;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgjcache.testkit.TestDatabase;

/** Entity classes that differ from node to node, compiled here. */
class DeploymentTest {
  private static final String ENTITY =
      """
      import jakarta.persistence.*;
      import org.hibernate.annotations.CacheConcurrencyStrategy;
      @Entity @org.hibernate.annotations.Cache(usage = CacheConcurrencyStrategy.READ_WRITE, includeLazy = false)
      public class Doc implements java.util.function.Supplier<String>, java.util.function.Consumer<String> {
        @Id long id;
        String title;
        %s
        public void accept(String newTitle) { title = newTitle; }
      }""";

  @AutoClose final TestDatabase database = new TestDatabase();
  @TempDir Path directory;

  @BeforeEach
  void createTable() {
    database.execute(
        "CREATE TABLE Doc (id bigint PRIMARY KEY, title text, author text); INSERT INTO Doc VALUES (1, 'old', 'Ada')");
  }

  @Test
  void addedColumnIsAMissAndAReloadAndBothDeploymentsInvalidateEachOther() throws Exception {
    Application old = deploy("old", "public String get() { return title; }");
    Application wider =
        deploy("wider", "String author; public String get() { return title + \" by \" + author; }");
    assertThat(read(old)).isEqualTo("old");
    assertThat(read(wider)).isEqualTo("old by Ada");
    assertThat(wider.cached(() -> read(wider))).isEqualTo("old by Ada");
    old.write(session -> asConsumer(find(old, session)).accept("new"));
    assertThat(read(wider)).isEqualTo("new by Ada");
    wider.write(session -> asConsumer(find(wider, session)).accept("newer"));
    assertThat(read(old)).isEqualTo("newer");
  }

  @Test
  void unfetchedLazyAttributeIsFetchedOnUse() throws Exception {
    Application node =
        deploy(
            "lazy",
            "@Basic(fetch = FetchType.LAZY) String author; public String get() { return author; }");
    node.read(session -> find(node, session));
    node.write(
        session -> {
          Object doc = node.cached(() -> find(node, session));
          assertThat(Hibernate.isPropertyInitialized(doc, "author")).isFalse();
          assertThat(((Supplier<?>) doc).get()).isEqualTo("Ada");
        });
  }

  private Application deploy(String name, String members) throws Exception {
    Path classes = Files.createDirectory(directory.resolve(name));
    Path source = Files.writeString(classes.resolve("Doc.java"), ENTITY.formatted(members));
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-cp",
                    System.getProperty("java.class.path"),
                    source.toString()))
        .isZero();
    URL[] path = {classes.toUri().toURL()};
    try (var plain = new URLClassLoader(path)) {
      var context =
          new DefaultEnhancementContext() {
            @Override
            public ClassLoader getLoadingClassLoader() {
              return plain;
            }
          };
      Path compiled = classes.resolve("Doc.class");
      Files.write(
          compiled,
          new BytecodeProviderImpl()
              .getEnhancer(context)
              .enhance("Doc", Files.readAllBytes(compiled)));
    }
    URLClassLoader loader = database.own(new URLClassLoader(path));
    var configuration =
        new Configuration(new BootstrapServiceRegistryBuilder().applyClassLoader(loader).build());
    configuration
        .addProperties(Application.configure(database.url(), List.of()).getProperties())
        .addAnnotatedClass(loader.loadClass("Doc"));
    return database.own(new Application(configuration));
  }

  private static Object find(Application node, org.hibernate.Session session) {
    return session.find(
        node.factory.getMetamodel().getEntities().iterator().next().getJavaType(), 1L);
  }

  private static Object read(Application node) {
    return node.read(session -> ((Supplier<?>) find(node, session)).get());
  }

  @SuppressWarnings("unchecked")
  private static Consumer<String> asConsumer(Object doc) {
    return (Consumer<String>) doc;
  }
}
