package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import jakarta.persistence.CacheStoreMode;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Phaser;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.hibernate.Session;
import org.hibernate.Version;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.Model.Account;
import org.pgjcache.hibernate.Model.Book;
import org.pgjcache.hibernate.Model.Country;
import org.pgjcache.hibernate.Model.Note;
import org.pgjcache.hibernate.Model.Seat;
import org.pgjcache.hibernate.Model.SeatId;
import org.pgjcache.hibernate.Model.Secret;
import org.pgjcache.hibernate.Model.Shelf;
import org.pgjcache.hibernate.Model.Titled;

class CachingTest extends HibernateTest {
  @Test
  void runsOnTheHibernateThatTheBuildMeans() {
    assertThat(Version.getVersionString())
        .startsWith(System.getProperty("expected.hibernate", "6.6."));
  }

  @ParameterizedTest
  @ValueSource(classes = {Book.class, Note.class, Account.class})
  void writesOnOneNodeShowAtOnceOnAnother(Class<? extends Titled> type) {
    Application writer = node();
    Application reader = node();
    writer.write(session -> session.persist(Application.titled(type, 1, "first")));
    assertThat(writer.title(type, 1)).isEqualTo("first");
    assertThat(reader.cached(() -> reader.title(type, 1))).isEqualTo("first");
    reader.makeNear(type, 1);
    writer.write(session -> session.find(type, 1L).title = "second");
    assertThat(reader.title(type, 1)).isEqualTo("second");
    reader.makeNear(type, 1);
    writer.write(session -> session.remove(session.find(type, 1L)));
    assertThat(reader.title(type, 1)).isNull();
  }

  @Test
  void readWriteLeavesWhatItCommittedAndHibernateCountsIt() {
    Application node = node();
    node.write(session -> session.persist(Application.titled(Book.class, 1, "first")));
    node.write(session -> session.find(Book.class, 1L).title = "second");
    assertThat(node.cached(() -> node.title(Book.class, 1))).isEqualTo("second");
    assertThat(node.title(Book.class, 2)).isNull();
    var books = node.statistics().getDomainDataRegionStatistics("books");
    assertThat(List.of(books.getPutCount(), books.getHitCount(), books.getMissCount()))
        .containsExactly(2L, 2L, 1L);
  }

  @Test
  void readOnlyEntityRefusesUpdatesButFollowsNativeSql() {
    Application node = node();
    insert("Country", 1, "Persia");
    node.makeNear(Country.class, 1);
    assertThatThrownBy(() -> node.write(session -> session.find(Country.class, 1L).title = "other"))
        .hasStackTraceContaining("READ_ONLY");
    node.makeNear(Country.class, 1);
    node.write(
        session ->
            session.createNativeMutationQuery("UPDATE Country SET title = 'Iran'").executeUpdate());
    assertThat(node.title(Country.class, 1)).isEqualTo("Iran");
  }

  @ParameterizedTest
  @ValueSource(strings = {"false", "true"})
  void naturalIdsCollectionsAndCompositeIdsAreHitsOnAnotherNode(String structured) {
    Application first = node("hibernate.cache.use_structured_entries=" + structured);
    Application second = node("hibernate.cache.use_structured_entries=" + structured);
    first.write(session -> session.persist(shelf(1, "A")));
    Function<Session, String> describe =
        session -> {
          Shelf shelf = session.bySimpleNaturalId(Shelf.class).load("A");
          return new TreeSet<>(shelf.labels)
              + " "
              + shelf.seats.iterator().next().holder
              + " "
              + shelf.width
              + " "
              + shelf.built
              + " "
              + shelf.photo.length
              + " "
              + session.find(Seat.class, new SeatId(DayOfWeek.MONDAY, 1)).holder;
        };
    String loaded = first.read(describe);
    assertThat(
            second.<Long>cached(
                () -> second.read(session -> session.bySimpleNaturalId(Shelf.class).load("A").id)))
        .isOne();
    assertThat(second.read(describe))
        .isEqualTo(loaded)
        .isEqualTo("[new] Ada 1.50 2020-01-02T03:04:05.123456Z 2 Ada");
    // For a collection on a non-key column Hibernate always selects the owner's id, so count loads
    // and not statements.
    var counted = second.statistics();
    assertThat(
            List.of(
                counted.getEntityLoadCount(),
                counted.getCollectionFetchCount(),
                counted.getSecondLevelCacheMissCount(),
                counted.getNaturalIdCacheMissCount()))
        .containsOnly(0L);
    assertThat(
            counted.getDomainDataRegionStatistics(Shelf.class.getName() + ".labels").getHitCount())
        .isOne();
    first.write(session -> session.find(Shelf.class, 1L).labels.add("used"));
    assertThat(second.read(describe)).startsWith("[new, used]");
  }

  @Test
  void naturalIdThatChangesOrIsUsedAgainLeadsToTheRightRow() {
    Application first = node();
    Application second = node();
    Function<String, Long> idOf =
        code ->
            second.read(
                session ->
                    session
                        .bySimpleNaturalId(Shelf.class)
                        .loadOptional(code)
                        .map(shelf -> shelf.id)
                        .orElse(null));
    first.write(session -> session.persist(shelf(1, "A")));
    assertThat(idOf.apply("A")).isOne();
    first.write(session -> session.find(Shelf.class, 1L).code = "B");
    assertThat(Arrays.asList(idOf.apply("A"), idOf.apply("B"))).containsExactly(null, 1L);
    first.write(
        session -> {
          session.remove(session.find(Shelf.class, 1L));
          session.flush();
          assertThat(idOf.apply("B")).isOne();
        });
    first.write(session -> session.persist(shelf(2, "B")));
    assertThat(idOf.apply("B")).isEqualTo(2);
  }

  @Test
  void tenantsNeverMix() {
    Application node = node(configuration -> configuration.addAnnotatedClass(Secret.class));
    BiFunction<String, Function<Session, Object>, Object> as =
        (tenant, work) -> {
          try (Session session =
              node.factory.withOptions().tenantIdentifier((Object) tenant).openSession()) {
            return work.apply(session);
          }
        };
    database.execute("INSERT INTO Secret (id, tenant) VALUES (1, 'a')");
    Function<Session, Object> all =
        session ->
            session.createQuery("from Secret", Secret.class).setCacheable(true).list().size();
    assertThat(as.apply("a", all)).isEqualTo(1);
    assertThat(node.cached(() -> as.apply("a", session -> session.find(Secret.class, 1L))))
        .isNotNull();
    assertThat(as.apply("b", all)).isEqualTo(0);
    long hits = node.statistics().getSecondLevelCacheHitCount();
    var unused = as.apply("b", session -> session.find(Secret.class, 1L));
    assertThat(node.statistics().getSecondLevelCacheHitCount()).isEqualTo(hits);
  }

  @Test
  void queriesAreHitsOnEveryNodeAndCachingResumesAtOnceAfterAWrite() {
    Application first = node();
    Application second = node();
    insert("Book", 1, "old");
    Function<Session, String> queries =
        session ->
            Application.titles(session)
                + session
                    .createQuery("from Book where title <> :title and :day is not null", Book.class)
                    .setParameter("title", "")
                    .setParameter("day", DayOfWeek.MONDAY)
                    .setCacheable(true)
                    .list()
                    .get(0)
                    .title
                + session
                    .createNativeQuery("SELECT title FROM Book", String.class)
                    .addSynchronizedEntityClass(Book.class)
                    .setCacheable(true)
                    .list()
                + Arrays.toString(
                    session
                        .createNativeQuery(
                            "SELECT id, 1.5, date '2020-01-02' FROM Book WHERE id = ?",
                            Object[].class)
                        .setParameter(1, 1L)
                        .setCacheable(true)
                        .getSingleResult());
    assertThat(first.read(queries)).isEqualTo("[old]old[old][1, 1.5, 2020-01-02]");
    assertThat(second.cached(() -> second.read(queries)))
        .isEqualTo("[old]old[old][1, 1.5, 2020-01-02]");
    second.write(session -> session.find(Book.class, 1L).title = "new");
    assertThat(second.read(queries)).startsWith("[new]new[new]");
    assertThat(second.cached(() -> second.read(queries))).startsWith("[new]new[new]");
    assertThat(first.cached(() -> first.read(queries))).startsWith("[new]new[new]");
  }

  @Test
  void largeQueryStoresItsEntitiesInFewStatements() {
    Application node = node();
    database.execute(
        "INSERT INTO Book (id, title, revision) SELECT i, 'book', 0 FROM generate_series(1, 1000) i");
    node.read(session -> session.createQuery("from Book", Book.class).list());
    assertThat(node.cached(() -> node.title(Book.class, 1000))).isEqualTo("book");
    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pgjcache_entries WHERE namespace = 'books' AND value IS NOT NULL"))
                .isEqualTo(1000));
    assertThat(node.metrics().get("books").stores().count()).isLessThan(200);
    assertThat(node.metrics().get("books").tableMisses()).isLessThan(10);
  }

  @Test
  void evictionAndRefreshReachOtherNodes() {
    Application first = node();
    Application second = node();
    insert("Book", 1, "0");
    List<Runnable> ways =
        List.of(
            () -> first.factory.getCache().evictEntityData(Book.class, 1L),
            () -> first.factory.getCache().evictAllRegions(),
            () -> first.factory.getCache().evictRegion("books"),
            () -> first.write(session -> session.refresh(session.find(Book.class, 1L))),
            () ->
                first.read(
                    session ->
                        session
                            .createQuery("from Book", Book.class)
                            .setHint("jakarta.persistence.cache.storeMode", CacheStoreMode.REFRESH)
                            .list()));
    for (int i = 1; i <= ways.size(); i++) {
      second.makeNear(Book.class, 1);
      assertThat(second.factory.getCache().containsEntity(Book.class, 1L)).isTrue();
      database.execute("UPDATE Book SET title = '" + i + "'");
      ways.get(i - 1).run();
      assertThat(second.title(Book.class, 1)).isEqualTo("" + i);
    }
  }

  @Test
  void regionsHaveADefaultTimeToLiveAndSettingsOfTheirOwn() {
    Application node =
        node(
            "hibernate.cache.region_prefix=app",
            "pgjcache.cache.notes.time-to-live=5m",
            "pgjcache.cache.app.accounts.time-to-live=none");
    for (Class<? extends Titled> type : List.of(Book.class, Note.class, Account.class)) {
      insert(type.getSimpleName(), 1, "x");
      node.title(type, 1);
    }
    assertThat(
            database.column(
                "SELECT concat_ws(' ', namespace, expires_at - updated_at) FROM pgjcache_entries WHERE value IS NOT NULL ORDER BY 1"))
        .containsExactly("app.accounts", "app.books 01:00:00", "app.notes 00:05:00");
  }

  @Test
  void recreatedTablesStartWithAnEmptyCache() {
    Application earlier = node();
    insert("Book", 1, "from the last run");
    earlier.title(Book.class, 1);
    earlier.close();
    assertThat(node("hibernate.hbm2ddl.auto=create").title(Book.class, 1)).isNull();
  }

  @Test
  void failureToStartTellsItsCause() {
    assertThatThrownBy(() -> node("pgjcache.near-cahce=off"))
        .hasStackTraceContaining("did you mean pgjcache.near-cache");
  }

  @Test
  void asManyTransactionsAsTheApplicationsPoolHasConnectionsDoNotDeadlock() throws Exception {
    var config = new HikariConfig();
    config.setJdbcUrl(database.url());
    config.setMaximumPoolSize(3);
    HikariDataSource pool = database.own(new HikariDataSource(config));
    Application node =
        node(
            configuration -> {
              configuration.getProperties().remove("hibernate.connection.url");
              configuration.getProperties().put("jakarta.persistence.nonJtaDataSource", pool);
            });
    database.execute(
        "INSERT INTO Book (id, title, revision) SELECT i, 'old', 0 FROM generate_series(1, 3) i");
    var allOpen = new Phaser(3);
    ExecutorService threads = Executors.newFixedThreadPool(3);
    database.own(threads::shutdownNow);
    LongStream.rangeClosed(1, 3)
        .mapToObj(
            id ->
                CompletableFuture.runAsync(
                    () ->
                        node.write(
                            session -> {
                              allOpen.arriveAndAwaitAdvance();
                              session.find(Book.class, id).title = "new";
                              session.flush();
                              allOpen.arriveAndAwaitAdvance();
                            }),
                    threads))
        .toList()
        .forEach(CompletableFuture::join);
    assertThat(node.titles()).containsExactly("new", "new", "new");
  }

  @Test
  void stockJCacheRegionFactoryWorksOverTheProvider() throws Exception {
    Path settings = Files.createTempFile("pgjcache", ".properties");
    database.own(() -> Files.delete(settings));
    try (OutputStream file = Files.newOutputStream(settings)) {
      database.settings().store(file, null);
    }
    Application node =
        node(
            "hibernate.cache.region.factory_class=jcache",
            "hibernate.javax.cache.uri=" + settings.toUri(),
            "hibernate.javax.cache.missing_cache_strategy=create");
    node.write(
        session -> {
          session.persist(Application.titled(Book.class, 1, "first"));
          session.persist(shelf(1, "A"));
        });
    node.write(session -> session.find(Book.class, 1L).title = "second");
    Supplier<String> reads =
        () ->
            node.title(Book.class, 1)
                + node.titles()
                + node.read(
                    session ->
                        session
                            .bySimpleNaturalId(Shelf.class)
                            .load("A")
                            .seats
                            .iterator()
                            .next()
                            .holder);
    eventually(() -> assertThat(node.cached(reads)).isEqualTo("second[second]Ada"));
    assertThat(database.number("SELECT count(*) FROM pgjcache_entries WHERE namespace = 'books'"))
        .isOne();
  }

  private static Shelf shelf(long id, String code) {
    var shelf = new Shelf();
    shelf.id = id;
    shelf.code = code;
    shelf.width = new BigDecimal("1.50");
    shelf.built = Instant.parse("2020-01-02T03:04:05.123456Z");
    shelf.serial = UUID.randomUUID();
    shelf.photo = new byte[] {1, 2};
    shelf.labels.add("new");
    var seat = new Seat();
    seat.id = new SeatId(DayOfWeek.MONDAY, (int) id);
    seat.holder = "Ada";
    shelf.seats.add(seat);
    return shelf;
  }
}
