package org.pgjcache.hibernate.internal;

import static java.util.Objects.requireNonNullElse;

import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hibernate.SessionFactory;
import org.hibernate.SessionFactoryObserver;
import org.hibernate.boot.spi.SessionFactoryOptions;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.support.RegionNameQualifier;
import org.hibernate.engine.config.spi.ConfigurationService;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.type.BasicType;
import org.pgjcache.CacheMetrics;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.Regions;

/** One session factory's regions, from start to stop. */
public final class RunningCache implements AutoCloseable {
  private static final Set<String> EMPTYING_ACTIONS =
      Set.of("create", "create-drop", "drop-and-create", "truncate");

  private final SessionFactoryOptions options;
  private final BasicTypeSerializer basicTypes = new BasicTypeSerializer();
  private final Regions regions;
  private final boolean startsEmpty;
  private final Map<String, Region> open = new ConcurrentHashMap<>();
  private final Sources sources = new Sources();
  private final AtomicBoolean observing = new AtomicBoolean();

  @SuppressWarnings("ThreadLocalUsage") // each factory has its own clock
  private final ThreadLocal<Long> lastEviction = ThreadLocal.withInitial(() -> 0L);

  private RunningCache(SessionFactoryOptions options) {
    this.options = options;
    // The properties that Hibernate passes to a region factory have the credentials masked.
    Map<String, Object> properties =
        options.getServiceRegistry().requireService(ConfigurationService.class).getSettings();
    regions =
        new Regions(
            properties,
            () -> HibernateDatabase.of(properties, options.getServiceRegistry()),
            requireNonNullElse(
                Thread.currentThread().getContextClassLoader(), getClass().getClassLoader()),
            kryo -> kryo.addDefaultSerializer(BasicType.class, basicTypes));
    // By JPA's setting, the text "create" drops nothing; Hibernate's constant of that name does.
    Object jpaAction = properties.get("jakarta.persistence.schema-generation.database.action");
    startsEmpty =
        Stream.of(
                properties.get("hibernate.hbm2ddl.auto"),
                "create".equals(jpaAction) ? null : jpaAction)
            .map(
                action -> String.valueOf(action).strip().toLowerCase(Locale.ROOT).replace('_', '-'))
            .anyMatch(EMPTYING_ACTIONS::contains);
  }

  public static RunningCache start(SessionFactoryOptions options) {
    return Errors.translated(() -> new RunningCache(options));
  }

  public String qualify(String name) {
    return RegionNameQualifier.INSTANCE.qualify(name, options);
  }

  Region region(String name, SessionFactoryImplementor factory) {
    if (observing.compareAndSet(false, true)) {
      basicTypes.resolveIn(factory);
      whenBuilt(
          factory,
          () -> {
            sources.identify(factory);
            WriteListener.register(factory);
          });
    }
    return Errors.translated(
        () ->
            open.computeIfAbsent(
                name,
                same -> {
                  Region region = regions.region(qualify(name), name);
                  // The cache outlives the JVM, and must not outlive tables that Hibernate is about
                  // to recreate.
                  if (startsEmpty) {
                    region.evictAll();
                  }
                  return region;
                }));
  }

  /** Opens the region of table timestamps. */
  public Region timestamps(String name, SessionFactoryImplementor factory) {
    Region region = region(name, factory);
    whenBuilt(factory, () -> region.prepareMarks(Mappings.tables(factory)));
    return region;
  }

  public CacheTransactionSynchronization newSession(SharedSessionContractImplementor session) {
    return new SessionState(this, session);
  }

  Sources sources() {
    return sources;
  }

  /** Runs an eviction. Hibernate does not say for which session, so the thread stands for it. */
  void evict(Runnable eviction) {
    Errors.translating(eviction);
    lastEviction.set(now());
  }

  /** Returns when this thread last evicted anything. */
  long lastEviction() {
    return lastEviction.get();
  }

  long uncertainty() {
    return regions.uncertainty();
  }

  public long now() {
    return regions.now();
  }

  public Map<String, CacheMetrics> metrics() {
    return open.entrySet().stream()
        .collect(
            Collectors.toUnmodifiableMap(Map.Entry::getKey, region -> region.getValue().metrics()));
  }

  @Override
  public void close() {
    regions.close();
  }

  /** Regions are built before the mapping is complete, and before the schema is exported. */
  @SuppressWarnings("deprecation") // a region factory never sees the builder
  private static void whenBuilt(SessionFactoryImplementor factory, Runnable work) {
    factory.addObserver(
        new SessionFactoryObserver() {
          private static final long serialVersionUID = 1;

          @Override
          public void sessionFactoryCreated(SessionFactory created) {
            work.run();
          }
        });
  }
}
