package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.Function;
import org.hibernate.Session;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.IndirectModel.Garden;
import org.pgjcache.hibernate.IndirectModel.Guest;
import org.pgjcache.hibernate.IndirectModel.Loan;
import org.pgjcache.hibernate.IndirectModel.Member;
import org.pgjcache.hibernate.IndirectModel.Offer;
import org.pgjcache.hibernate.IndirectModel.Outcast;
import org.pgjcache.hibernate.IndirectModel.Pass;
import org.pgjcache.hibernate.IndirectModel.Rumour;
import org.pgjcache.hibernate.IndirectModel.Score;
import org.pgjcache.hibernate.IndirectModel.Seat;
import org.pgjcache.hibernate.IndirectModel.Shelf;

/** Changes that reach an entry through another table, or through other columns than its key's. */
class IndirectChangesTest extends IndirectTest {
  private static final String BAN = "INSERT INTO Ban (id) VALUES (1)";

  @Test
  void subqueryInACollectionsRestrictionIsFollowed() {
    assertFollows(BAN, session -> session.find(Shelf.class, 1L).items.size(), 2, 1);
  }

  @Test
  void subqueryInAnEntitysRestrictionIsFollowed() {
    assertFollows(BAN, session -> session.find(Seat.class, 1L) != null, true, false);
  }

  @Test
  void subqueryInAReadExpressionIsFollowed() {
    assertFollows(
        "DELETE FROM Item WHERE id = 2", session -> session.find(Score.class, 1L).points, 2L, 1L);
  }

  @Test
  void naturalIdGoesWithARowThatARestrictionHides() {
    database.execute("ALTER TABLE Seat DROP CONSTRAINT seat_aisle_place_key");
    assertFollows(
        BAN + "; INSERT INTO Seat (id, aisle, place) VALUES (2, 1, 1)",
        session ->
            session
                .byNaturalId(Seat.class)
                .using("aisle", 1)
                .using("place", 1)
                .loadOptional()
                .map(seat -> seat.id)
                .orElse(0L),
        1L,
        2L);
  }

  @Test
  void naturalIdOfASoftlyDeletedRowLeadsToItsSuccessor() {
    database.execute("ALTER TABLE Member DROP CONSTRAINT member_code_key");
    assertFollows(
        "UPDATE Member SET deleted = true; INSERT INTO Member (id, code, deleted) VALUES (2, 'a', false)",
        session ->
            session
                .bySimpleNaturalId(Member.class)
                .loadOptional("a")
                .map(member -> member.id)
                .orElse(0L),
        1L,
        2L);
  }

  @Test
  void referenceThatWasNotFoundIsFoundOnceItsRowExists() {
    assertFollows(
        "INSERT INTO Note (id) VALUES (2)",
        session -> session.find(Pass.class, 1L).note != null,
        false,
        true);
  }

  @Test
  void referenceByAnotherColumnThanTheIdFollowsThatColumn() {
    assertFollows(
        "UPDATE Shelf SET code = 'c' WHERE id = 1; UPDATE Shelf SET code = 'a' WHERE id = 2",
        session -> session.find(Pass.class, 1L).shelf.id,
        1L,
        2L);
  }

  @Test
  void otherChangesToAReferencedRowLeaveTheReferrerCached() {
    warm(session -> session.find(Pass.class, 1L));

    change("UPDATE Shelf SET label = 'new' WHERE id = 2; UPDATE Note SET label = 'new'");

    assertThat(node.cached(() -> node.<Long>read(session -> session.find(Pass.class, 1L).shelf.id)))
        .isEqualTo(1);
  }

  @Test
  void referenceToARowThatWasHiddenIsFoundOnceItShows() {
    change(BAN);
    node.read(session -> session.find(Loan.class, 1L));

    change("DELETE FROM Ban");

    assertThat(node.<Seat>read(session -> session.find(Loan.class, 1L).seat)).isNotNull();
  }

  @Test
  void nativeQueryThatNamesNoSpacesIsOutdatedByTheTablesInItsText() {
    assertFollows(
        BAN,
        session ->
            session
                .createNativeQuery("SELECT count(*) FROM ban", Long.class)
                .setCacheable(true)
                .getSingleResult(),
        0L,
        1L);
  }

  @Test
  void queryIsOutdatedByTheTablesOfItsFormulas() {
    assertFollows(
        BAN,
        session ->
            session
                .createQuery("select bans from Score", Long.class)
                .setCacheable(true)
                .getSingleResult(),
        0L,
        1L);
  }

  @Test
  void naturalIdOfARestrictedEntityGoesOnlyWithTheRestrictionsColumns() {
    database.execute("ALTER TABLE Offer DROP CONSTRAINT offer_code_key");
    Function<Session, Long> id =
        session ->
            session
                .bySimpleNaturalId(Offer.class)
                .loadOptional("a")
                .map(offer -> offer.id)
                .orElse(0L);
    warm(id);
    change("UPDATE Offer SET label = 'new'");
    long lookups = node.statistics().getNaturalIdCacheMissCount();
    assertThat(node.read(id)).isEqualTo(1);
    assertThat(node.statistics().getNaturalIdCacheMissCount()).isEqualTo(lookups);

    assertFollows(
        "UPDATE Offer SET stock = 0; INSERT INTO Offer (id, code, stock, stage) VALUES (2, 'a', 1, 'open')",
        id,
        1L,
        2L);
  }

  @Test
  void entityThatRefersToItsOwnKindKeepsItsNeighboursCached() {
    change("INSERT INTO Member (id, code, deleted, sponsor_id) VALUES (2, 'b', false, 1)");
    warm(session -> session.find(Member.class, 2L));
    change("UPDATE Member SET label = 'new' WHERE id = 2");
    assertThat(node.factory.getCache().containsEntity(Member.class, 1L)).isTrue();
    assertThat(node.<String>read(session -> session.find(Member.class, 2L).label)).isEqualTo("new");
  }

  @Test
  void collectionOfASubclassFollowsTheTableThatMakesARowOne() {
    change("INSERT INTO Tool (id, shelf_id) VALUES (1, 1)");
    assertFollows(
        "INSERT INTO Saw (id) VALUES (1)",
        session -> session.find(Shelf.class, 1L).saws.size(),
        0,
        1);
  }

  @Test
  void subqueryInADiscriminatorIsFollowed() {
    change("INSERT INTO Guest (id) VALUES (1)");
    assertFollows(BAN, session -> session.find(Guest.class, 1L) instanceof Outcast, false, true);
  }

  @Test
  void tablesThatALoaderReadsAreFollowed() {
    change("INSERT INTO Rumour (id) VALUES (1)");
    assertFollows(
        "UPDATE Note SET label = 'new'",
        session -> session.find(Rumour.class, 1L).label,
        "old",
        "new");
  }

  @Test
  void manyToManyOfASubclassFollowsTheDiscriminator() {
    change(
        """
        INSERT INTO Garden (id) VALUES (1); INSERT INTO Plant (id, dtype) VALUES (1, 'Tree');
        INSERT INTO Garden_Plant (garden_id, trees_id) VALUES (1, 1)""");
    String role = Garden.class.getName() + ".trees";
    warm(session -> session.find(Garden.class, 1L).trees.size());
    change("UPDATE Plant SET label = 'new'");
    assertThat(node.factory.getCache().containsCollection(role, 1L)).isTrue();

    change("UPDATE Plant SET dtype = 'Plant'");

    assertThat(node.factory.getCache().containsCollection(role, 1L)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"count(*) FROM banned", "count(*) FROM Note, banned", "bans()"})
  void queryThatReadsAMappedTableThroughSomethingElseIsOutdatedByIt(String selected) {
    database.execute(
        "CREATE VIEW banned AS TABLE Ban; CREATE FUNCTION bans() RETURNS bigint LANGUAGE sql AS 'SELECT count(*) FROM Ban'");
    assertFollows(
        BAN,
        session ->
            session
                .createNativeQuery("SELECT " + selected, Long.class)
                .setCacheable(true)
                .getSingleResult(),
        0L,
        1L);
  }

  private <T> void assertFollows(String change, Function<Session, T> read, T before, T after) {
    node.awaitPropagation();
    assertThat(warm(read)).isEqualTo(before);
    change(change);
    assertThat(node.read(read)).isEqualTo(after);
  }
}
