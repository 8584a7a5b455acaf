package org.pgjcache.hibernate;

import jakarta.persistence.AttributeConverter;
import jakarta.persistence.AttributeOverride;
import jakarta.persistence.CollectionTable;
import jakarta.persistence.Column;
import jakarta.persistence.Convert;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.EnumType;
import jakarta.persistence.Enumerated;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.IdClass;
import jakarta.persistence.Inheritance;
import jakarta.persistence.InheritanceType;
import jakarta.persistence.JoinTable;
import jakarta.persistence.ManyToMany;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.OneToMany;
import jakarta.persistence.OneToOne;
import jakarta.persistence.OrderBy;
import jakarta.persistence.PrimaryKeyJoinColumn;
import jakarta.persistence.SecondaryTable;
import jakarta.persistence.Table;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.DynamicUpdate;
import org.hibernate.annotations.Formula;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.hibernate.annotations.OnDelete;
import org.hibernate.annotations.OnDeleteAction;

/** Entities in the shapes that following must map rows to. Each has a label to change. */
final class FollowedModel {
  static final List<Class<?>> ENTITIES =
      List.of(
          Team.class,
          Player.class,
          Pet.class,
          Dog.class,
          Vehicle.class,
          Truck.class,
          Shape.class,
          Circle.class,
          Odd.class,
          Slot.class,
          Stint.class,
          Coded.class,
          Moment.class,
          Sample.class,
          Badge.class,
          Tally.class);

  private FollowedModel() {}

  @MappedSuperclass
  public abstract static class Labelled {
    String label = "old";
  }

  @MappedSuperclass
  public abstract static class Numbered extends Labelled {
    @Id long id;
  }

  @Entity(name = "Team")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @NaturalIdCache
  public static class Team extends Numbered {
    @NaturalId(mutable = true)
    String code;

    @OneToMany(mappedBy = "team")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<Player> players = new HashSet<>();

    @ManyToMany
    @JoinTable(name = "mascots")
    @OrderBy("label")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    List<Pet> mascots = new ArrayList<>();

    @ElementCollection
    @CollectionTable(name = "colours")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<String> colours = new HashSet<>();
  }

  @Entity(name = "Player")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @NaturalIdCache
  @DynamicUpdate
  @SecondaryTable(name = "bio", pkJoinColumns = @PrimaryKeyJoinColumn(name = "player"))
  public static class Player extends Numbered {
    @NaturalId(mutable = true)
    @ManyToOne(fetch = FetchType.LAZY)
    @OnDelete(action = OnDeleteAction.CASCADE)
    Team team;

    @NaturalId(mutable = true)
    int shirt;

    @Column(table = "bio")
    String story;

    /** Without a version, Hibernate caches no state after such an update. */
    @jakarta.persistence.Version int version;
  }

  @Entity(name = "Pet")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Pet extends Numbered {}

  @Entity(name = "Dog")
  public static class Dog extends Pet {}

  @Entity(name = "Badge")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Badge extends Numbered {
    @OneToOne Tally tally;
  }

  @Entity(name = "Vehicle")
  @Inheritance(strategy = InheritanceType.JOINED)
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Vehicle extends Numbered {
    @jakarta.persistence.Version int version;
  }

  @Entity(name = "Truck")
  @PrimaryKeyJoinColumn(name = "vehicle")
  public static class Truck extends Vehicle {
    int axles;
  }

  @Entity(name = "Shape")
  @Inheritance(strategy = InheritanceType.TABLE_PER_CLASS)
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public abstract static class Shape extends Numbered {}

  @Entity(name = "Circle")
  public static class Circle extends Shape {}

  @Entity(name = "Odd")
  @Table(name = "\"Odd Table\"")
  @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
  public static class Odd extends Labelled {
    @Id
    @Column(name = "\"The Id\"")
    UUID id;
  }

  /** Its parts are not in the order of their names. */
  @Embeddable
  public record SlotId(int row, int col, DayOfWeek weekday, LocalDate day)
      implements Serializable {}

  @Entity(name = "Slot")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @SecondaryTable(name = "slot_notes")
  public static class Slot extends Labelled {
    @EmbeddedId
    @AttributeOverride(name = "row", column = @Column(name = "line"))
    SlotId id;

    @Column(table = "slot_notes")
    String note = "old";

    @ElementCollection
    @CollectionTable(name = "slot_tags")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<String> tags = new HashSet<>(Set.of("old"));
  }

  public record StintId(long team, long season) implements Serializable {}

  @Entity(name = "Stint")
  @IdClass(StintId.class)
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Stint extends Labelled {
    @Id @ManyToOne Team team;
    @Id long season;
  }

  public record Code(int number) implements Serializable {}

  public static class CodeConverter implements AttributeConverter<Code, String> {
    @Override
    public String convertToDatabaseColumn(Code code) {
      return "c" + code.number();
    }

    @Override
    public Code convertToEntityAttribute(String text) {
      return new Code(Integer.parseInt(text.substring(1)));
    }
  }

  @Embeddable
  public record CodedId(
      @Convert(converter = CodeConverter.class) Code code,
      @Enumerated(EnumType.STRING) DayOfWeek weekday,
      BigDecimal amount)
      implements Serializable {}

  @Entity(name = "Coded")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Coded extends Labelled {
    @EmbeddedId CodedId id;
  }

  @Entity(name = "Moment")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Moment extends Labelled {
    @Id Instant id;
  }

  /** No key is made of such an id's text. */
  @Entity(name = "Sample")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Sample extends Labelled {
    @Id double id;
  }

  @Entity(name = "Tally")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Tally extends Numbered {
    @Formula("(select count(*) from Pet p)")
    long pets;

    @OneToOne(mappedBy = "tally")
    Badge badge;
  }
}
