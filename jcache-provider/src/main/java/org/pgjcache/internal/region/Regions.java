package org.pgjcache.internal.region;

import com.esotericsoftware.kryo.Kryo;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.pgjcache.ErrorMode;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.CodecSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.node.Node;

/** One node's regions. */
public final class Regions implements AutoCloseable {
  /** So that no region grows for ever. */
  private static final Duration DEFAULT_TIME_TO_LIVE = Duration.ofHours(1);

  private final Node node;
  private final Consumer<Kryo> serializers;
  private final Map<String, Region> open = new ConcurrentHashMap<>();

  /** Regions share instances of Kryo only if they have the very same customizer. */
  private final Map<CodecSettings, CodecSettings> codecs = new ConcurrentHashMap<>();

  /**
   * Connects.
   *
   * @param source asked only if the settings name no database
   * @param serializers added to every region's Kryo
   */
  public Regions(
      Map<?, ?> properties,
      Supplier<Optional<SourceDatabase>> source,
      ClassLoader loader,
      Consumer<Kryo> serializers) {
    var given = new HashMap<Object, Object>(properties);
    Settings.handOverApplicationDatabase(
        given, () -> source.get().map(database -> database.endpoint));
    this.node = new Node(new Settings(URI.create("pgjcache:default"), loader, given));
    this.serializers = serializers;
  }

  /**
   * Returns a region, opening it on first use.
   *
   * @param namespace its name in the table, after the prefix
   * @param shortName a name that settings may also know it by
   */
  public Region region(String namespace, String shortName) {
    return open.computeIfAbsent(
        namespace, same -> new Region(node, settings(namespace, shortName)));
  }

  /** Returns what follows the application's tables, if the settings ask for that. */
  public Optional<RegionFollower> follower() {
    return node.settings().followsTables()
        ? Optional.of(new RegionFollower(node))
        : Optional.empty();
  }

  /** Returns microseconds that the database's clock has reached, with no round trip. */
  public long now() {
    return node.database().clock().lowerBound();
  }

  /** Returns how far the database's clock may be ahead of {@link #now}. */
  public long uncertainty() {
    return node.database().clock().uncertainty();
  }

  @Override
  public void close() {
    try (node) {
      open.values().forEach(Region::flush);
    }
  }

  private CacheSettings settings(String namespace, String shortName) {
    CacheSettings given = node.settings().cache(List.of(namespace, shortName), Map.of());
    boolean hasTimeToLive =
        node.settings().isGiven(List.of(namespace, shortName), Setting.TIME_TO_LIVE);
    // Fills are not announced, which a miss filter relies on; and a failed read must only be a
    // miss.
    return new CacheSettings(
        given.name(),
        List.of(),
        node.settings().followsTables()
            ? CacheSettings.whenFollowing(given.nearCache())
            : given.nearCache(),
        given.nearCacheSize(),
        given.nearCacheTotal(),
        false,
        hasTimeToLive ? given.timeToLive() : Optional.of(DEFAULT_TIME_TO_LIVE),
        Optional.empty(),
        given.cleanUp(),
        given.maxEntries(),
        given.maxSize(),
        ErrorMode.MISS,
        given.statistics(),
        given.listenerTimeout(),
        given.listenerQueueSize(),
        codecs.computeIfAbsent(given.codec(), codec -> codec.withKryo(serializers)));
  }
}
