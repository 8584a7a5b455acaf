package org.pgjcache.examples.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.TestDatabase;
import org.springframework.boot.SpringApplication;
import org.springframework.dao.DataIntegrityViolationException;

@Tag("system")
class ShopTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void runsWithOnlyItsDataSourceSet() {
    ShopApplication.main(new String[] {dataSource()});

    assertThat(database.column("SELECT price FROM product WHERE name = 'tea'"))
        .containsExactly("4.75");
    assertThat(database.column("SELECT namespace FROM pgjcache_entries WHERE value IS NOT NULL"))
        .contains("prices", "bestsellers");
  }

  @Test
  void instancesShareAPriceUntilOneChangesIt() {
    Products here = instance();
    Products there = instance();
    assertThat(here.price("tea")).isEqualTo("4.50");
    database.execute("UPDATE product SET price = 99");
    assertThat(there.price("tea")).isEqualTo("4.50");

    here.reprice("tea", new BigDecimal("5.00"));
    assertThat(there.price("tea")).isEqualTo("5.00");

    assertThatThrownBy(() -> there.reprice("tea", BigDecimal.ZERO))
        .isInstanceOf(DataIntegrityViolationException.class);
    assertThat(here.price("tea")).isEqualTo("5.00");
  }

  @Test
  void oneInstanceFindsTheBestsellersForAll() throws Exception {
    List<Products> instances = List.of(instance(), instance());
    database.execute(
        """
        ALTER TABLE product RENAME TO stock;
        CREATE SEQUENCE queries;
        CREATE VIEW product AS SELECT * FROM stock WHERE (SELECT nextval('queries')) > 0
        """);
    List<FutureTask<List<String>>> calls =
        instances.stream().map(shop -> new FutureTask<>(() -> shop.bestsellers(2))).toList();
    List<Thread> callers = calls.stream().map(Thread::new).toList();

    try (Connection connection = database.connect();
        Statement statement = connection.createStatement()) {
      connection.setAutoCommit(false);
      statement.execute("LOCK stock");
      callers.forEach(Thread::start);
      eventually(
          () -> {
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pg_locks WHERE relation = 'stock'::regclass AND NOT granted"))
                .isOne();
            assertThat(callers).map(Thread::getState).contains(Thread.State.TIMED_WAITING);
          });
      connection.commit();
    }

    for (FutureTask<List<String>> call : calls) {
      assertThat(call.get()).containsExactly("coffee", "tea");
    }
    assertThat(database.number("SELECT last_value FROM queries")).isOne();
  }

  private Products instance() {
    return database
        .own(SpringApplication.run(ShopApplication.class, dataSource()))
        .getBean(Products.class);
  }

  private String dataSource() {
    return "--spring.datasource.url=" + database.url();
  }
}
