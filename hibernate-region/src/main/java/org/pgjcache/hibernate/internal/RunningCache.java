package org.pgjcache.hibernate.internal;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hibernate.SessionFactory;
import org.hibernate.SessionFactoryObserver;
import org.hibernate.boot.spi.SessionFactoryOptions;
import org.hibernate.cache.cfg.spi.DomainDataRegionBuildingContext;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.cache.spi.support.RegionNameQualifier;
import org.hibernate.engine.config.spi.ConfigurationService;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.type.BasicType;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheMetrics;
import org.pgjcache.hibernate.internal.domain.DomainRegion;
import org.pgjcache.hibernate.internal.domain.WriteListener;
import org.pgjcache.hibernate.internal.domain.WrittenRows;
import org.pgjcache.hibernate.internal.domain.WrittenStates;
import org.pgjcache.hibernate.internal.follow.TableFollower;
import org.pgjcache.hibernate.internal.mapping.Mappings;
import org.pgjcache.hibernate.internal.mapping.Sources;
import org.pgjcache.hibernate.internal.query.BasicTypeSerializer;
import org.pgjcache.hibernate.internal.query.BulkStatements;
import org.pgjcache.hibernate.internal.query.QueryRegion;
import org.pgjcache.hibernate.internal.query.TableTimestamps;
import org.pgjcache.hibernate.internal.transaction.Errors;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.hibernate.internal.transaction.Timeline;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.Regions;

/** One session factory's regions, from start to stop. */
public final class RunningCache implements AutoCloseable {
  private static final Set<String> EMPTYING_ACTIONS =
      Set.of("create", "create-drop", "drop-and-create", "truncate");

  private final SessionFactoryOptions options;
  private final BasicTypeSerializer basicTypes = new BasicTypeSerializer();
  private final Regions regions;
  private final Timeline timeline;
  private final @Nullable TableFollower tables;
  private volatile @Nullable Region marks;
  private final BulkStatements bulkStatements = new BulkStatements();
  private final List<DomainRegion> domainRegions = new CopyOnWriteArrayList<>();
  private final boolean startsEmpty;
  private final Map<String, Region> open = new ConcurrentHashMap<>();
  private final Sources sources = new Sources();
  private final AtomicBoolean observing = new AtomicBoolean();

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
    timeline = new Timeline(regions);
    tables = regions.follower().map(TableFollower::new).orElse(null);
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

  public DomainDataRegion domainRegion(
      DomainDataRegionConfig config,
      RegionFactory factory,
      DomainDataRegionBuildingContext context) {
    var region =
        new DomainRegion(
            config,
            factory,
            context,
            region(config.getRegionName(), context.getSessionFactory()),
            sources,
            timeline,
            tables);
    if (domainRegions.isEmpty()) {
      whenBuilt(context.getSessionFactory(), () -> lookAtTables(context.getSessionFactory()));
    }
    domainRegions.add(region);
    return region;
  }

  public QueryResultsRegion queryRegion(
      String name, RegionFactory regionFactory, SessionFactoryImplementor factory) {
    return new QueryRegion(name, regionFactory, region(name, factory), sources, timeline, tables);
  }

  private void lookAtTables(SessionFactoryImplementor factory) {
    sources.identify(factory, domainRegions.stream().flatMap(DomainRegion::ids).toList());
    if (tables != null) {
      Errors.translating(() -> tables.start(factory));
    }
  }

  private Region region(String name, SessionFactoryImplementor factory) {
    if (observing.compareAndSet(false, true)) {
      basicTypes.resolveIn(factory);
      whenBuilt(
          factory,
          () -> {
            if (domainRegions.isEmpty()) {
              sources.identify(factory, List.of());
            }
            WriteListener.register(factory);
            if (tables != null) {
              WrittenRows.register(factory);
              WrittenStates.register(factory);
              tables.prepare(factory, marks);
            }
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

  public TimestampsRegion timestamps(
      String name, RegionFactory regionFactory, SessionFactoryImplementor factory) {
    Region region = region(name, factory);
    region.prepareMarks(List.of(TableTimestamps.ANY_TABLE));
    whenBuilt(factory, () -> region.prepareMarks(Mappings.tables(factory)));
    marks = region;
    return new TableTimestamps(name, regionFactory, region, tables);
  }

  public CacheTransactionSynchronization newSession(SharedSessionContractImplementor session) {
    return new SessionState(
        timeline,
        session,
        options.isQueryCacheEnabled() ? bulkStatements.listenerFor(session) : null,
        tables);
  }

  public void awaitPropagation() {
    if (tables != null) {
      Errors.translating(tables::awaitPropagation);
    }
  }

  public long now() {
    return timeline.now();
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

  /**
   * Regions are built before the mapping is complete. Work that a domain region asks for also
   * follows the export of the schema.
   */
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
