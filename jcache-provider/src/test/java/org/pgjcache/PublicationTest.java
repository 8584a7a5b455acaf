package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A database whose every table is published for logical replication. */
class PublicationTest extends OwnServerTest {
  @BeforeEach
  void publishEverything() {
    database.execute("CREATE PUBLICATION everything FOR ALL TABLES");
  }

  @AfterEach
  void dropThePublication() {
    database.execute("DROP PUBLICATION everything");
  }

  @ParameterizedTest
  @ValueSource(strings = {"logged=false", "logged=true"})
  void freshInstallationHasCopiesAndEvents(String kind) {
    assertAllWorks(cache(kind));
  }

  @Test
  void installationThatANodeUpgradesHasCopiesAndEvents() throws IOException {
    FirstRelease.restore(database);
    assertAllWorks(cache());
  }

  @Test
  void installationThatTheScriptUpgradesHasCopiesAndEvents() throws IOException {
    FirstRelease.restore(database);
    database.execute(admin(database).upgradeScript());
    assertAllWorks(cache("auto-create=false"));
  }

  @Test
  void publishedEntryTableCanBecomeUnloggedAgain() {
    node("logged=true").close();
    assertAllWorks(cache("logged=false"));
  }

  @Test
  void primaryKeyThatAnOperatorGaveTheMetaTableServesAndStays() throws IOException {
    FirstRelease.restore(database);
    database.execute(
        "ALTER TABLE pgjcache_entries_meta ADD CONSTRAINT theirs PRIMARY KEY (format)");
    assertAllWorks(cache());
    assertThat(
            database.column(
                "SELECT conname FROM pg_constraint WHERE conrelid = 'pgjcache_entries_meta'::regclass"))
        .contains("theirs");
  }

  private void assertAllWorks(PgCache<String, String> reader) {
    Recorder<String, String> recorder = Recorder.synchronous(reader);
    PgCache<String, String> writer = cache("lease=3s");
    writer.put("k", "old");
    makeNear(reader, "k");
    makeNear(writer, "k");
    writer.put("k", "new");
    assertThat(reader.get("k")).isEqualTo("new");
    assertThat(writer.remove("k")).isTrue();
    assertThat(recorder.events()).hasSize(3);
  }
}
