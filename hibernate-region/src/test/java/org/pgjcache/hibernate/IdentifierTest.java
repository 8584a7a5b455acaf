package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.persistence.AttributeConverter;
import jakarta.persistence.Column;
import jakarta.persistence.Convert;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.io.Serializable;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Arrays;
import java.util.Calendar;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.Model.Book;

/** Ids that Java spells in several ways, and ids that cannot be keys. */
class IdentifierTest extends HibernateTest {
  private static final OffsetDateTime NOON = OffsetDateTime.parse("2020-01-02T12:00Z");
  private static final OffsetDateTime NOON_IN_CAIRO =
      NOON.withOffsetSameInstant(ZoneOffset.ofHours(2));

  @Test
  void oneInstantAtTwoOffsetsIsOneEntry() {
    assertOneEntry(Reading.class, "(id, label) VALUES ('2020-01-02 12:00Z'", NOON, NOON_IN_CAIRO);
  }

  @Test
  void oneInstantInTwoZonesIsOneEntryWithinACompositeId() {
    assertOneEntry(
        Slot.class,
        "(room, start, label) VALUES (1, '2020-01-02 12:00Z'",
        new SlotId(1, NOON.toZonedDateTime()),
        new SlotId(1, NOON.atZoneSameInstant(ZoneId.of("Asia/Tokyo"))));
  }

  @Test
  void zeroHasOneEntryWhateverItsSign() {
    assertOneEntry(Level.class, "(id, label) VALUES (0", 0.0, -0.0);
  }

  @Test
  void timeFinerThanTheDatabasesIsNeverStale() {
    Application node = node(List.of(Reading.class));
    database.execute("INSERT INTO Reading (id, label) VALUES ('2020-01-02 12:00Z', 'old')");
    OffsetDateTime finer = NOON.minusNanos(400);
    assertThat(labels(node, Reading.class, NOON, finer)).containsOnly("old");
    for (OffsetDateTime id : List.of(NOON, finer)) {
      node.write(session -> session.find(Reading.class, id).label = id.toString());
      assertThat(labels(node, Reading.class, NOON, finer)).containsOnly(id.toString());
    }
  }

  @ParameterizedTest
  @CsvSource({"citext, KIM", "char(5), kim", "blind_text, KÍM"})
  void writeByAnySpellingThatTheColumnAcceptsLeavesNoneStale(String type, String other) {
    database.execute(
        """
        CREATE EXTENSION IF NOT EXISTS citext;
        CREATE COLLATION blind (provider = icu, locale = '@colStrength=primary', deterministic = false);
        CREATE DOMAIN blind_text AS text COLLATE blind;
        CREATE TABLE Page (id %s PRIMARY KEY, label text)"""
            .formatted(type));
    Application node =
        node(
            List.of(Page.class),
            "hibernate.hbm2ddl.auto=none",
            "hibernate.connection.stringtype=unspecified");
    node.write(session -> session.persist(page("kim", "old")));
    String loaded =
        node.read(session -> session.createQuery("from Page", Page.class).uniqueResult().id);
    assertThat(node.cached(() -> labels(node, Page.class, loaded))).containsOnly("old");

    node.write(session -> session.find(Page.class, loaded).label = "new");
    assertThat(labels(node, Page.class, "kim", loaded, other)).containsOnly("new");

    node.write(session -> session.remove(session.getReference(Page.class, other)));
    assertThat(Stream.of("kim", loaded, other))
        .allSatisfy(
            id -> assertThat(node.<Page>read(session -> session.find(Page.class, id))).isNull());
  }

  @ParameterizedTest
  @ValueSource(strings = {"text", "varchar(9)", "char(2)"})
  void writeOfAnIdWithOneSpellingLeavesOtherRowsCached(String type) {
    Application node = node(List.of(Page.class), "hibernate.hbm2ddl.auto=none");
    database.execute("CREATE TABLE Page (id " + type + " PRIMARY KEY, label text)");
    node.write(session -> Stream.of("DE", "FR").forEach(id -> session.persist(page(id, "old"))));

    node.write(session -> session.find(Page.class, "DE").label = "new");

    assertThat(node.cached(() -> labels(node, Page.class, "DE", "FR")))
        .containsExactly("new", "old");
  }

  @Test
  void idThatItsColumnRoundsIsNotCachedAsItWasGiven() {
    database.execute("CREATE TABLE Reading (id timestamptz(0) PRIMARY KEY, label text)");
    Application node = node(List.of(Reading.class), "hibernate.hbm2ddl.auto=none");
    var reading = new Reading();
    reading.id = NOON.plusNanos(2_000_000);

    node.write(session -> session.persist(reading));

    assertThat(node.<Reading>read(session -> session.find(Reading.class, reading.id))).isNull();
  }

  @Test
  void calendarInAnotherZoneIsNeverStale() {
    Application node = node(List.of(Meeting.class));
    var meeting = new Meeting();
    meeting.id = GregorianCalendar.from(NOON.atZoneSameInstant(ZoneId.of("Asia/Tokyo")));
    meeting.label = "old";
    node.write(session -> session.persist(meeting));

    node.write(
        session -> session.createQuery("from Meeting", Meeting.class).uniqueResult().label = "new");

    assertThat(labels(node, Meeting.class, meeting.id)).containsOnly("new");
  }

  @Test
  void rolledBackInsertIsNotCachedUnderTheSpellingThatItLoadsWith() {
    Application node = node(List.of(Reading.class));
    var reading = new Reading();
    reading.id = NOON_IN_CAIRO;
    try (Session session = node.factory.openSession()) {
      session.beginTransaction();
      session.persist(reading);
      session.createQuery("from Reading", Reading.class).list();
      session.getTransaction().rollback();
    }

    assertThat(node.<Reading>read(session -> session.find(Reading.class, NOON))).isNull();
  }

  @Test
  void converterWithinACompositeIdDecidesWhichIdsAreOne() {
    Application node = node(List.of(Login.class));
    var login = new Login();
    login.id = new LoginId(1, "Kim");
    node.write(session -> session.persist(login));

    node.write(
        session -> session.createQuery("from Login", Login.class).uniqueResult().label = "new");

    assertThat(labels(node, Login.class, login.id)).containsOnly("new");
  }

  @Test
  void evictionByANarrowerNumberFindsTheEntry() {
    Application node = node();
    insert("Book", 1, "old");
    node.makeNear(Book.class, 1);
    database.execute("UPDATE Book SET title = 'new'");
    node.factory.getCache().evictEntityData(Book.class, 1);
    assertThat(node.title(Book.class, 1)).isEqualTo("new");
  }

  @Test
  void naturalIdThatCannotBeAKeyWorksUncached() {
    Application node = node(List.of(Parcel.class));
    Function<String, Long> idOf =
        code ->
            node.read(
                session ->
                    session
                        .bySimpleNaturalId(Parcel.class)
                        .loadOptional(new Code(code))
                        .map(parcel -> parcel.id)
                        .orElse(null));
    var parcel = new Parcel();
    parcel.id = 1;
    parcel.code = new Code("A");
    node.write(session -> session.persist(parcel));
    assertThat(idOf.apply("A")).isOne();
    node.write(session -> session.find(Parcel.class, 1L).code = new Code("B"));
    assertThat(Arrays.asList(idOf.apply("A"), idOf.apply("B"))).containsExactly(null, 1L);
    node.write(session -> session.remove(session.find(Parcel.class, 1L)));
    assertThat(idOf.apply("B")).isNull();
  }

  @Test
  void idThatIsTooLongForOneNodeStillInvalidatesAnother() {
    Application roomy = node(List.of(Page.class));
    Application strict = node(List.of(Page.class), "pgjcache.max-key-size=1kB");
    String id = "x".repeat(1500);
    database.execute("INSERT INTO Page (id, label) VALUES ('" + id + "', 'old')");
    assertThat(labels(roomy, Page.class, id, id)).containsOnly("old");
    strict.write(session -> session.find(Page.class, id).label = "new");
    assertThat(labels(roomy, Page.class, id, id)).containsOnly("new");
  }

  private static Page page(String id, String label) {
    var page = new Page();
    page.id = id;
    page.label = label;
    return page;
  }

  private void assertOneEntry(
      Class<? extends Labelled> type, String row, Object one, Object other) {
    Application node = node(List.of(type));
    database.execute("INSERT INTO " + type.getSimpleName() + " " + row + ", 'old')");
    assertThat(labels(node, type, one, other)).containsOnly("old");
    node.write(session -> session.find(type, other).label = "new");
    assertThat(node.cached(() -> labels(node, type, one, other))).containsOnly("new");
    assertThat(rowVersions()).hasSize(1);
  }

  private static List<String> labels(
      Application node, Class<? extends Labelled> type, Object... ids) {
    return Arrays.stream(ids)
        .map(id -> node.read(session -> session.find(type, id).label))
        .toList();
  }

  @jakarta.persistence.MappedSuperclass
  public abstract static class Labelled {
    String label;
  }

  @Entity(name = "Reading")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Reading extends Labelled {
    @Id OffsetDateTime id;
  }

  @Entity(name = "Meeting")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Meeting extends Labelled {
    @Id Calendar id;
  }

  public static class LowerCase implements AttributeConverter<String, String> {
    @Override
    public String convertToDatabaseColumn(String name) {
      return name == null ? null : name.toLowerCase(Locale.ROOT);
    }

    @Override
    public String convertToEntityAttribute(String name) {
      return name;
    }
  }

  @Embeddable
  public record LoginId(int realm, @Convert(converter = LowerCase.class) String name)
      implements Serializable {}

  @Entity(name = "Login")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Login extends Labelled {
    @EmbeddedId LoginId id;
  }

  @Embeddable
  public record SlotId(int room, ZonedDateTime start) implements Serializable {}

  @Entity(name = "Slot")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Slot extends Labelled {
    @EmbeddedId SlotId id;
  }

  @Entity(name = "Level")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Level extends Labelled {
    @Id Double id;
  }

  @Entity(name = "Page")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Page extends Labelled {
    @Id
    @Column(length = 2000)
    String id;
  }

  /** It has no {@code equals}, and is stored by Java serialization. */
  public static final class Code implements Serializable {
    private static final long serialVersionUID = 1;

    final String text;

    Code(String text) {
      this.text = text;
    }
  }

  @Entity(name = "Parcel")
  @NaturalIdCache
  public static class Parcel {
    @Id long id;

    @NaturalId(mutable = true)
    Code code;
  }
}
