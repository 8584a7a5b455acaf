package org.pgjcache.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.PgCacheManager;
import org.pgjcache.testkit.TestDatabase;

class ExamplesTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void sessionsSlideExpireAndEndTogether() {
    var here = new SessionStore(node(), Duration.ofMillis(300));
    var there = new SessionStore(node(), Duration.ofHours(1));
    String used = here.logIn(1, Map.of("theme", "dark"));
    assertThat(there.resume(used)).contains(Map.of("theme", "dark"));
    String unused = here.logIn(1, Map.of());
    String otherUser = there.logIn(11, Map.of());
    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pgjcache_entries WHERE expires_at > now()"))
                .isEqualTo(2));
    assertThat(there.resume(unused)).isEmpty();
    assertThat(here.logOutEverywhere(1)).isOne();
    assertThat(List.of(there.resume(used).isPresent(), there.resume(otherUser).isPresent()))
        .containsExactly(false, true);
  }

  @Test
  void limitHoldsAcrossNodesAndLiftsWithTheWindow() {
    List<RateLimiter> nodes =
        List.of(
            new RateLimiter(node(), 10, Duration.ofHours(1)),
            new RateLimiter(node(), 10, Duration.ofHours(1)));
    assertThat(
            IntStream.range(0, 50)
                .parallel()
                .filter(i -> nodes.get(i % 2).allows("client"))
                .count())
        .isEqualTo(10);
    var brief = new RateLimiter(node(), 1, Duration.ofMillis(200));
    assertThat(brief.allows("other")).isTrue();
    eventually(() -> assertThat(brief.allows("other")).isTrue());
  }

  @Test
  void checkoutMovesStockIntoAnOrder() throws Exception {
    PgCacheManager manager = node();
    var checkout =
        new Checkout(
            manager,
            manager.createCache("stock", new MutableConfiguration<>()),
            manager.createCache("reserved", new MutableConfiguration<>()));
    database.execute("CREATE TABLE orders (product text)");
    checkout.stock().put("tea", 5L);
    checkout.reserve("tea");
    checkout.order(database.own(database.connect()), "tea");
    assertThat(
            List.of(
                checkout.stock().get("tea"),
                checkout.reserved().get("tea"),
                database.number("SELECT count(*) FROM orders")))
        .containsExactly(4L, 0L, 1L);
  }

  @Test
  void changedProductTakesItsPagesInEveryLanguage() {
    PgCacheManager manager = node();
    var shop =
        new Pages(
            manager,
            manager.createCache("pages", new MutableConfiguration<>()),
            key -> "<p>" + key);
    assertThat(List.of(shop.page(1, "en"), shop.page(1, "de"), shop.page(2, "en")))
        .doesNotHaveDuplicates();

    shop.productChanged(1);

    assertThat(shop.pages().keys("")).containsExactly("2/en");
  }

  private PgCacheManager node() {
    return database.own(PgCacheManager.open(database.settings()));
  }
}
