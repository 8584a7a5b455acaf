package org.pgjcache.hibernate;

import jakarta.persistence.CascadeType;
import jakarta.persistence.CollectionTable;
import jakarta.persistence.ConstraintMode;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.EnumType;
import jakarta.persistence.Enumerated;
import jakarta.persistence.ForeignKey;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.OneToMany;
import jakarta.persistence.Version;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.hibernate.annotations.TenantId;

/** The tests' entities. */
final class Model {
  static final List<Class<?>> ENTITIES =
      List.of(
          Book.class,
          Note.class,
          Country.class,
          Account.class,
          Shelf.class,
          Seat.class,
          Secret.class);

  private Model() {}

  /** What the strategies' entities have in common. */
  @MappedSuperclass
  public abstract static class Titled {
    @Id long id;
    String title;
    long revision;
  }

  @Entity(name = "Book")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "books")
  public static class Book extends Titled {}

  @Entity(name = "Note")
  @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE, region = "notes")
  public static class Note extends Titled {}

  @Entity(name = "Country")
  @Cache(usage = CacheConcurrencyStrategy.READ_ONLY, region = "countries")
  public static class Country extends Titled {}

  @Entity(name = "Account")
  @Cache(usage = CacheConcurrencyStrategy.TRANSACTIONAL, region = "accounts")
  public static class Account extends Titled {}

  @Entity(name = "Shelf")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @NaturalIdCache
  public static class Shelf implements Serializable {
    private static final long serialVersionUID = 1;

    @Id long id;
    @Version int version;

    @NaturalId(mutable = true)
    String code;

    BigDecimal width;
    Instant built;
    UUID serial;
    byte[] photo;

    @ElementCollection
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    @CollectionTable(
        name = "shelf_labels",
        joinColumns = @JoinColumn(name = "shelf_code", referencedColumnName = "code"),
        foreignKey = @ForeignKey(ConstraintMode.NO_CONSTRAINT))
    Set<String> labels = new HashSet<>();

    /**
     * Unidirectional, so each seat's state holds a back reference that Hibernate knows by identity.
     */
    @OneToMany(cascade = CascadeType.ALL)
    @JoinColumn(name = "shelf_id", nullable = false)
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<Seat> seats = new HashSet<>();
  }

  @Embeddable
  public record SeatId(@Enumerated(EnumType.STRING) DayOfWeek weekday, int place)
      implements Serializable {}

  @Entity(name = "Seat")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Seat {
    @EmbeddedId SeatId id;
    String holder;
  }

  @Entity(name = "Secret")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Secret {
    @Id long id;
    @TenantId String tenant;
  }
}
