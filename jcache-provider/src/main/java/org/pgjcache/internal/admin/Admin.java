package org.pgjcache.internal.admin;

import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.config.TableColumns;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.entry.SweepStore;
import org.pgjcache.internal.store.follow.TriggerScripts;
import org.pgjcache.internal.store.schema.Scripts;

/** Where an operator's command starts. Nothing connects until it is used. */
public final class Admin {
  /** The version of the keys, values and protocol that this release reads and writes. */
  public static final int FORMAT = Names.FORMAT;

  private final URI settingsFile;
  private final Map<String, Object> given;

  /** Takes settings that override those of every other source. Null values are passed over. */
  public Admin(URI settingsFile, Map<String, Object> given) {
    this.settingsFile = settingsFile;
    this.given = given;
  }

  public Installation installation() {
    return new Installation(settings(Map.of()));
  }

  /** Returns the DDL for a new installation, which needs no database. */
  public String setupScript(Setup setup) {
    return scripts().creation(setup.layout(), setup.existing());
  }

  /** Returns the statement that upgrades any earlier installation, which needs no database. */
  public String upgradeScript() {
    return scripts().upgrade();
  }

  /** Returns the statements that {@link Installation#follow} runs, which needs no database. */
  public String followScript(List<String> tables) {
    return triggerScript(tables, FollowedTables::followScript);
  }

  /** Does the same for {@link Installation#unfollow}. */
  public String unfollowScript(List<String> tables) {
    return triggerScript(tables, (scripts, one) -> scripts.unfollow(one.table()));
  }

  /** Does work on one cache's entries. */
  public <T> T withCache(String name, Function<CacheAdmin, T> work) {
    try (Node node = node()) {
      return work.apply(new CacheAdmin(node, name));
    }
  }

  /** Deletes the expired rows of one cache or of all, reports the running total, and returns it. */
  public long sweep(Optional<String> cache, LongConsumer progress) {
    try (Node node = node()) {
      return node.sweeper()
          .sweep(
              node.database(),
              cache.map(SweepStore.Scope::of).orElse(SweepStore.Scope.ALL),
              progress);
    }
  }

  private String triggerScript(
      List<String> tables, BiFunction<TriggerScripts, TableColumns, String> script) {
    var scripts = new TriggerScripts(names());
    return FollowedTables.parse(tables).stream()
        .map(one -> script.apply(scripts, one))
        .collect(Collectors.joining("\n"));
  }

  private Scripts scripts() {
    Settings settings = settings(Map.of());
    return new Scripts(names(), settings.lockTimeout(), settings.lease());
  }

  private Names names() {
    Settings settings = settings(Map.of());
    return new Names(settings.schema().orElse("public"), settings.table());
  }

  /**
   * Joins the cluster as a node that creates nothing, reports no status and sweeps only when told
   * to.
   */
  private Node node() {
    return new Node(
        settings(
            Map.of(
                "pgjcache.auto-create",
                "false",
                "pgjcache.clean-up",
                "manual",
                "pgjcache.sweep-interval",
                "1h",
                "pgjcache.on-error",
                "throw")));
  }

  private Settings settings(Map<String, Object> overrides) {
    var all = new HashMap<>(given);
    all.putAll(overrides);
    return new Settings(settingsFile, Admin.class.getClassLoader(), all);
  }
}
