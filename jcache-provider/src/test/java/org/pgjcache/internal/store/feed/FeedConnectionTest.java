package org.pgjcache.internal.store.feed;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.sql.Connection;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.schema.Startup;
import org.pgjcache.testkit.TestDatabase;

class FeedConnectionTest {
  @AutoClose final TestDatabase schema = new TestDatabase();
  final Settings settings =
      new Settings(URI.create("test"), getClass().getClassLoader(), schema.settings());
  final Workers workers = schema.own(new Workers("test", settings.loader()));
  final Database database =
      schema.own(
          new Database(
              "test", settings.manager(), workers, Startup.forCaching(settings.manager())));

  @Test
  void lateStatementsOfAnAbandonedConnectionUndoNothing() {
    try (var abandoned = new FeedConnection(database, 7, 1, "seven");
        var current = new FeedConnection(database, 7, 2, "seven")) {
      current.register();
      current.subscribe(List.of(new FeedConnection.Terms("c", 20, Interest.STRONG_COPIES)));
      abandoned.register();
      abandoned.subscribe(List.of(new FeedConnection.Terms("c", 10, Interest.EVENTS)));
      abandoned.unsubscribe(List.of(new FeedConnection.Terms("c", 11, Interest.NONE)));
      abandoned.stopListening();
      abandoned.leave();
    }
    assertThat(
            schema.column(
                "SELECT concat_ws(' ', channel, incarnation, strong) FROM pgjcache_entries_nodes JOIN pgjcache_entries_subscriptions USING (node)"))
        .containsExactly("seven 20 t");
  }

  @Test
  void driverStillHasTheFieldThatMakesNotificationsPrompt() throws Exception {
    try (Connection connection = schema.connect()) {
      assertThat(PromptNotifications.enable(connection)).isTrue();
    }
  }
}
