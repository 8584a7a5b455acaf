package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.StringReader;
import java.math.BigDecimal;
import java.sql.Connection;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.FollowedModel.Badge;
import org.pgjcache.hibernate.FollowedModel.Circle;
import org.pgjcache.hibernate.FollowedModel.Code;
import org.pgjcache.hibernate.FollowedModel.Coded;
import org.pgjcache.hibernate.FollowedModel.CodedId;
import org.pgjcache.hibernate.FollowedModel.Dog;
import org.pgjcache.hibernate.FollowedModel.Labelled;
import org.pgjcache.hibernate.FollowedModel.Moment;
import org.pgjcache.hibernate.FollowedModel.Numbered;
import org.pgjcache.hibernate.FollowedModel.Odd;
import org.pgjcache.hibernate.FollowedModel.Pet;
import org.pgjcache.hibernate.FollowedModel.Player;
import org.pgjcache.hibernate.FollowedModel.Sample;
import org.pgjcache.hibernate.FollowedModel.Shape;
import org.pgjcache.hibernate.FollowedModel.Slot;
import org.pgjcache.hibernate.FollowedModel.SlotId;
import org.pgjcache.hibernate.FollowedModel.Stint;
import org.pgjcache.hibernate.FollowedModel.StintId;
import org.pgjcache.hibernate.FollowedModel.Tally;
import org.pgjcache.hibernate.FollowedModel.Team;
import org.pgjcache.hibernate.FollowedModel.Truck;
import org.postgresql.PGConnection;

/**
 * What plain SQL does to cached entities, collections, natural ids and queries. Each kind has two
 * rows, of which one changes.
 */
class FollowingTest extends HibernateTest {
  private static final LocalDate DAY = LocalDate.of(2020, 1, 2);

  private Application node = node(FollowedModel.ENTITIES, "pgjcache.follow-tables=true");

  @BeforeEach
  void insertRows() {
    node.write(
        session -> {
          for (int i = 1; i <= 2; i++) {
            Team team = numbered(new Team(), i);
            team.code = "t" + i;
            team.colours.add("old");
            Dog dog = numbered(new Dog(), i);
            team.mascots.add(dog);
            Player player = numbered(new Player(), i);
            player.team = team;
            player.shirt = 10 + i;
            player.story = "old";
            var odd = new Odd();
            odd.id = new UUID(0, i);
            var slot = new Slot();
            slot.id = slot(i);
            var stint = new Stint();
            stint.team = team;
            stint.season = 3L - i;
            var coded = new Coded();
            coded.id = coded(i);
            var moment = new Moment();
            moment.id = moment(i);
            var sample = new Sample();
            sample.id = i;
            Stream.of(
                    dog,
                    team,
                    player,
                    numbered(new Truck(), i),
                    numbered(new Circle(), i),
                    odd,
                    slot,
                    stint,
                    coded,
                    moment,
                    sample)
                .forEach(session::persist);
          }
        });
    node.awaitPropagation();
  }

  @Test
  void changeEvictsJustItsEntityWhateverTheIdOrInheritance() {
    assertEvictsOnlyTheFirst(
        "UPDATE Pet SET label = 'new' WHERE id = 1", label(Pet.class, i -> (long) i));
    assertEvictsOnlyTheFirst(
        "UPDATE Vehicle SET label = 'new' WHERE id = 1", label(Truck.class, i -> (long) i));
    assertEvictsOnlyTheFirst(
        "UPDATE Truck SET axles = 3 WHERE vehicle = 1",
        (session, i) -> session.find(Truck.class, (long) i).axles);
    assertEvictsOnlyTheFirst(
        "UPDATE Circle SET label = 'new' WHERE id = 1", label(Shape.class, i -> (long) i));
    assertEvictsOnlyTheFirst(
        "DELETE FROM bio WHERE player = 1",
        (session, i) -> session.find(Player.class, (long) i).story);
    assertEvictsOnlyTheFirst(
        "INSERT INTO bio (player, story) VALUES (1, 'new')",
        (session, i) -> session.find(Player.class, (long) i).story);
    assertEvictsOnlyTheFirst(
        "UPDATE \"Odd Table\" SET label = 'new' WHERE \"The Id\"::text LIKE '%1'",
        label(Odd.class, i -> new UUID(0, i)));
    assertEvictsOnlyTheFirst(
        "UPDATE Slot SET label = 'new' WHERE line = 1", label(Slot.class, FollowingTest::slot));
    assertEvictsOnlyTheFirst(
        "UPDATE slot_notes SET note = 'new' WHERE line = 1",
        (session, i) -> session.find(Slot.class, slot(i)).note);
    assertEvictsOnlyTheFirst(
        "UPDATE Stint SET label = 'new' WHERE team_id = 1",
        label(Stint.class, i -> new StintId(i, 3L - i)));
    assertEvictsOnlyTheFirst(
        "UPDATE Coded SET label = 'new' WHERE code = 'c1'",
        label(Coded.class, FollowingTest::coded));
    assertEvictsOnlyTheFirst(
        "SET TimeZone = 'Asia/Kathmandu'; UPDATE Moment SET label = 'new' WHERE id = (SELECT min(id) FROM Moment)",
        label(Moment.class, FollowingTest::moment));
  }

  @Test
  void changeEvictsJustTheCollectionsOfItsOwners() {
    assertEvictsOnlyTheFirst(
        "INSERT INTO colours (team_id, colours) VALUES (1, 'new')",
        (session, i) -> Set.copyOf(team(session, i).colours));
    assertEvictsOnlyTheFirst(
        "DELETE FROM slot_tags WHERE slot_line = 1",
        (session, i) -> Set.copyOf(session.find(Slot.class, slot(i)).tags));
    assertEvictsOnlyTheFirst(
        "INSERT INTO mascots (team_id, mascots_id) VALUES (1, 2)",
        (session, i) -> team(session, i).mascots.size());
    assertEvictsOnlyTheFirst(
        "INSERT INTO Player (id, team_id, shirt, version) VALUES (3, 1, 13, 0)",
        (session, i) -> team(session, i).players.size());

    change("UPDATE Player SET team_id = 2 WHERE id = 3");
    assertThat(
            node.<List<Integer>>read(
                session ->
                    List.of(team(session, 1).players.size(), team(session, 2).players.size())))
        .containsExactly(1, 2);

    for (long last = 1; last <= 2; last++) {
      change("UPDATE Pet SET label = 'z%d' WHERE id = %1$d".formatted(last));
      assertThat(node.<Long>read(session -> team(session, 1).mascots.get(1).id)).isEqualTo(last);
    }
  }

  @Test
  void changeEvictsJustItsNaturalId() {
    assertEvictsOnlyTheFirst(
        "UPDATE Team SET code = 'new' WHERE id = 1",
        (session, i) -> session.bySimpleNaturalId(Team.class).loadOptional("t" + i).isPresent());
    assertEvictsOnlyTheFirst(
        "UPDATE Player SET shirt = 99 WHERE id = 1",
        (session, i) ->
            session
                .byNaturalId(Player.class)
                .using("team", team(session, i))
                .using("shirt", 10 + i)
                .loadOptional()
                .isPresent());
  }

  @Test
  void cascadesCopyMergeAndTruncateAreFollowed() throws Exception {
    assertEvictsOnlyTheFirst(
        "DELETE FROM bio; DELETE FROM mascots; DELETE FROM colours; DELETE FROM Stint",
        "DELETE FROM Team WHERE id = 1",
        (session, i) -> session.find(Player.class, (long) i) != null);
    assertThat(node.<Integer>read(session -> team(session, 2).colours.size())).isZero();
    try (Connection connection = database.connect()) {
      connection
          .unwrap(PGConnection.class)
          .getCopyAPI()
          .copyIn("COPY colours (team_id, colours) FROM STDIN", new StringReader("2\tnew\n"));
    }
    node.awaitPropagation();
    assertThat(node.<Integer>read(session -> team(session, 2).colours.size())).isOne();
    change("TRUNCATE colours");
    assertThat(node.<Integer>read(session -> team(session, 2).colours.size())).isZero();
    if (database.number("SHOW server_version_num") >= 150_000) {
      assertEvictsOnlyTheFirst(
          "MERGE INTO Circle USING (SELECT 1 AS n) one ON id = n WHEN MATCHED THEN UPDATE SET label = 'new'",
          label(Circle.class, i -> (long) i));
    }
  }

  @Test
  void whatCannotBeMappedEvictsTheRegion() {
    node.write(session -> session.persist(numbered(new Tally(), 1)));
    Function<Session, List<Object>> read =
        session ->
            Arrays.asList(
                session.find(Sample.class, 1.0).label,
                session.find(Tally.class, 1L).pets,
                session.find(Tally.class, 1L).badge != null);
    node.factory.getCache().evict(Tally.class);
    assertThat(node.read(read)).containsExactly("old", 2L, false);

    change(
        "UPDATE Sample SET label = 'new' WHERE id = 1; INSERT INTO Pet (id, dtype) VALUES (3, 'Pet'); INSERT INTO Badge (id, tally_id) VALUES (1, 1)");

    assertThat(node.read(read)).containsExactly("new", 3L, true);
    assertThat(node.<Long>read(session -> session.find(Badge.class, 1L).tally.id)).isOne();
  }

  @Test
  void changeOutdatesTheQueriesOnItsTableOnly() {
    assertEvictsOnlyTheFirst(
        "UPDATE Circle SET label = 'new'",
        (session, i) ->
            session
                .createQuery(
                    i == 1 ? "select max(label) from Shape" : "select max(label) from Team",
                    String.class)
                .setCacheable(true)
                .getSingleResult());
  }

  @Test
  void changeMadeWhileNoNodeRanIsEvictedAtTheStart() {
    Stream.of(1L, 2L).forEach(id -> node.read(session -> session.find(Circle.class, id)));
    node.close();
    database.execute("UPDATE Circle SET label = 'new' WHERE id = 1");

    node = node(FollowedModel.ENTITIES, "pgjcache.follow-tables=true");

    assertThat(node.<String>read(session -> session.find(Circle.class, 1L).label)).isEqualTo("new");
    assertThat(
            node.cached(() -> node.<String>read(session -> session.find(Circle.class, 2L).label)))
        .isEqualTo("old");
  }

  @Test
  void ownWritesKeepTheirCachedState() {
    node.write(session -> session.persist(numbered(new Truck(), 3)));
    node.awaitPropagation();
    node.cached(() -> node.read(session -> session.find(Truck.class, 3L)));
    node.read(session -> team(session, 1).players.size());

    node.write(
        session -> {
          session.find(Truck.class, 3L).axles = 4;
          session.find(Circle.class, 1L).label = "own";
          team(session, 1).colours.add("own");
          session.find(Player.class, 1L).label = "own";
        });
    node.read(session -> team(session, 1).colours.size());
    node.awaitPropagation();

    assertThat(cached(session -> session.find(Truck.class, 3L).axles)).isEqualTo(4);
    assertThat(cached(session -> session.find(Circle.class, 1L).label)).isEqualTo("own");
    assertThat(cached(session -> session.find(Player.class, 1L).label)).isEqualTo("own");
    assertThat(cached(session -> team(session, 1).colours.size())).isEqualTo(2);
    assertThat(cached(session -> team(session, 1).players.size())).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "UPDATE Player SET label = 'plain' WHERE id = 1",
        "UPDATE bio SET story = 'plain' WHERE player = 1"
      })
  void plainSqlBesideAnOwnWriteIsNotHiddenByIt(String change) {
    node.write(
        session -> {
          session.find(Player.class, 1L).shirt = 20;
          session.flush();
          execute(session, change);
        });
    node.awaitPropagation();
    assertThat(player()).contains("plain");

    change("UPDATE Player SET label = 'old'; UPDATE bio SET story = 'old'");
    node.write(
        session -> {
          Player player = session.find(Player.class, 1L);
          change(change);
          player.shirt = 21;
        });
    node.awaitPropagation();
    assertThat(player()).contains("plain");
  }

  @Test
  void whatATriggerMakesOfAnOwnWriteIsServed() {
    change(
        """
        CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.label := upper(NEW.label); RETURN NEW; END $$;
        CREATE TRIGGER shout BEFORE INSERT OR UPDATE ON Circle FOR EACH ROW EXECUTE FUNCTION shout()""");
    node.write(
        session -> {
          session.find(Circle.class, 1L).label = "own";
          session.persist(numbered(new Circle(), 3));
        });
    node.awaitPropagation();

    assertThat(
            node.<String>read(
                session ->
                    session.find(Circle.class, 1L).label + session.find(Circle.class, 3L).label))
        .isEqualTo("OWNOLD");
  }

  @Test
  void cachedViewFailsTheStartWithTheReason() {
    node.close();
    database.execute(
        "ALTER TABLE Moment RENAME TO moments; CREATE VIEW Moment AS SELECT * FROM moments");

    assertThatThrownBy(() -> node(FollowedModel.ENTITIES, "pgjcache.follow-tables=true"))
        .hasMessageContaining("moment cannot be followed, because it is a view");
  }

  private void assertEvictsOnlyTheFirst(String change, BiFunction<Session, Integer, Object> read) {
    assertEvictsOnlyTheFirst("SELECT", change, read);
  }

  private void assertEvictsOnlyTheFirst(
      String preparation, String change, BiFunction<Session, Integer, Object> read) {
    change(preparation);
    IntFunction<Object> row = i -> node.read(session -> read.apply(session, i));
    eventually(() -> node.cached(() -> Arrays.asList(row.apply(1), row.apply(2))));
    Object first = row.apply(1);
    Object second = row.apply(2);

    change(change);

    assertThat(node.cached(() -> row.apply(2))).as(change).isEqualTo(second);
    assertThat(row.apply(1)).as(change).isNotEqualTo(first);
  }

  private Object cached(Function<Session, Object> read) {
    return node.cached(() -> node.read(read));
  }

  private void change(String sql) {
    database.execute(sql);
    node.awaitPropagation();
  }

  private String player() {
    return node.read(
        session -> session.find(Player.class, 1L).label + session.find(Player.class, 1L).story);
  }

  private static BiFunction<Session, Integer, Object> label(
      Class<? extends Labelled> type, IntFunction<Object> id) {
    return (session, i) -> session.find(type, id.apply(i)).label;
  }

  private static Team team(Session session, long id) {
    return session.find(Team.class, id);
  }

  private static <T extends Numbered> T numbered(T entity, long id) {
    entity.id = id;
    return entity;
  }

  private static SlotId slot(int i) {
    return new SlotId(i, 3 - i, DayOfWeek.of(i), DAY.plusDays(i));
  }

  private static CodedId coded(int i) {
    return new CodedId(new Code(i), DayOfWeek.of(i), new BigDecimal("1.5"));
  }

  private static Instant moment(int i) {
    return Instant.parse("2020-01-02T03:04:05.678Z").plusSeconds(i);
  }
}
