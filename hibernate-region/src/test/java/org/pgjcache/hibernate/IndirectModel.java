package org.pgjcache.hibernate;

import jakarta.persistence.Column;
import jakarta.persistence.ConstraintMode;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.ForeignKey;
import jakarta.persistence.Id;
import jakarta.persistence.Inheritance;
import jakarta.persistence.InheritanceType;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.ManyToMany;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.OneToMany;
import jakarta.persistence.Version;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.ColumnDefault;
import org.hibernate.annotations.ColumnTransformer;
import org.hibernate.annotations.DiscriminatorFormula;
import org.hibernate.annotations.DynamicInsert;
import org.hibernate.annotations.DynamicUpdate;
import org.hibernate.annotations.Formula;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.hibernate.annotations.NotFound;
import org.hibernate.annotations.NotFoundAction;
import org.hibernate.annotations.SQLRestriction;
import org.hibernate.annotations.SQLSelect;
import org.hibernate.annotations.SoftDelete;

/** Entities whose state is not simply the columns that Hibernate writes to their own rows. */
final class IndirectModel {
  static final List<Class<?>> ENTITIES =
      List.of(
          Ban.class,
          Shelf.class,
          Item.class,
          Note.class,
          Member.class,
          Seat.class,
          Pass.class,
          Score.class,
          Loan.class,
          Offer.class,
          Tool.class,
          Saw.class,
          Sale.class,
          Guest.class,
          Outcast.class,
          Rumour.class,
          Plant.class,
          Tree.class,
          Garden.class);

  private IndirectModel() {}

  @MappedSuperclass
  public abstract static class Row {
    @Id long id;
    String label;
  }

  @Entity(name = "Ban")
  public static class Ban extends Row {}

  @Entity(name = "Shelf")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @NaturalIdCache
  public static class Shelf extends Row {
    @NaturalId(mutable = true)
    String code;

    @OneToMany(mappedBy = "shelf")
    @SQLRestriction("id not in (select b.id from Ban b)")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<Item> items = new HashSet<>();

    @OneToMany(mappedBy = "shelf")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<Saw> saws = new HashSet<>();
  }

  @Entity(name = "Item")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Item extends Row {
    @ManyToOne(fetch = FetchType.LAZY)
    @JoinColumn(name = "shelf_id")
    Shelf shelf;

    @Column(name = "shelf_id", insertable = false, updatable = false)
    Long shelfId;
  }

  @Entity(name = "Note")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @DynamicInsert
  @DynamicUpdate
  public static class Note extends Row {
    @Version
    @ColumnDefault("0")
    int version;

    @Column(updatable = false)
    String author;

    @ColumnDefault("'draft'")
    String stage;
  }

  @Entity(name = "Member")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @NaturalIdCache
  @SoftDelete
  public static class Member extends Row {
    @NaturalId String code;

    @ManyToOne Member sponsor;
  }

  @Entity(name = "Seat")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @NaturalIdCache
  @DynamicUpdate
  @SQLRestriction("id not in (select b.id from Ban b)")
  public static class Seat extends Row {
    @NaturalId(mutable = true)
    int aisle;

    @NaturalId(mutable = true)
    int place;
  }

  @Entity(name = "Pass")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Pass extends Row {
    @ManyToOne
    @NotFound(action = NotFoundAction.IGNORE)
    Note note;

    @ManyToOne
    @JoinColumn(
        name = "shelf_code",
        referencedColumnName = "code",
        foreignKey = @ForeignKey(ConstraintMode.NO_CONSTRAINT))
    Shelf shelf;
  }

  @Entity(name = "Score")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Score extends Row {
    @Formula("(select count(*) from Ban)")
    long bans;

    @ColumnTransformer(read = "(points + (select count(*) from Item))")
    long points;
  }

  @Entity(name = "Loan")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Loan extends Row {
    @ManyToOne Seat seat;
  }

  @Entity(name = "Offer")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @NaturalIdCache
  @SQLRestriction("stock > 0 and stage <> 'closed'")
  public static class Offer extends Row {
    @NaturalId String code;
    int stock;
    String stage;
  }

  @Entity(name = "Tool")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @Inheritance(strategy = InheritanceType.JOINED)
  public static class Tool extends Row {
    @ManyToOne(fetch = FetchType.LAZY)
    Shelf shelf;

    @ColumnTransformer(write = "upper(?)")
    String brand;
  }

  @Entity(name = "Saw")
  public static class Saw extends Tool {}

  @Entity(name = "Sale")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Sale extends Row {
    @Column(columnDefinition = "numeric(10, 2)")
    BigDecimal price;

    @Column(columnDefinition = "char(5)")
    String code;

    @Column(columnDefinition = "timestamp(0)")
    LocalDateTime sold;

    @Column(columnDefinition = "real")
    Double weight;

    @Column(columnDefinition = "date")
    LocalDateTime due;

    @Column(columnDefinition = "numeric(10, 2)[]")
    BigDecimal[] rebates;

    OffsetDateTime paid;
  }

  @Entity(name = "Guest")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @DiscriminatorFormula("case when exists (select 1 from Ban b) then 'Outcast' else 'Guest' end")
  public static class Guest extends Row {}

  @Entity(name = "Outcast")
  public static class Outcast extends Guest {}

  @Entity(name = "Rumour")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  @SQLSelect(
      sql = "select r.id, (select max(n.label) from Note n) as label from Rumour r where r.id = ?")
  public static class Rumour extends Row {}

  @Entity(name = "Plant")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Plant extends Row {}

  @Entity(name = "Tree")
  public static class Tree extends Plant {}

  @Entity(name = "Garden")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class Garden extends Row {
    @ManyToMany
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<Tree> trees = new HashSet<>();
  }
}
