package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.hibernate.Session;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.JdbcTypeCode;
import org.hibernate.type.SqlTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.hibernate.Model.Book;
import org.pgjcache.testkit.FaultyProxy;
import org.pgjcache.testkit.PostgresServer;

/** What one session has changed, and not committed, reaches no other. */
class UncommittedTest extends HibernateTest {
  @ParameterizedTest
  @ValueSource(classes = {Profile.class, CachedProfile.class})
  void valuesChangedInPlaceStayInTheirSession(Class<? extends Mutable> type) {
    Application node = node(List.of(type));
    database.execute(
        "INSERT INTO Profile (id, tags, options, photo) VALUES (1, '{a}', '{\"k\": \"a\"}', 'a')");
    Function<Session, Mutable> query =
        session -> session.createQuery("from Profile", type).setCacheable(true).getSingleResult();
    Function<Session, byte[]> photo =
        session ->
            session
                .createQuery("select photo from Profile", byte[].class)
                .setCacheable(true)
                .getSingleResult();
    for (Function<Session, Mutable> read :
        List.<Function<Session, Mutable>>of(query, session -> session.find(type, 1L))) {
      // Only a local copy could be shared.
      eventually(
          () -> {
            node.read(read);
            node.read(photo);
            long before = tableHits(node);
            node.read(read);
            node.cached(() -> node.read(photo));
            assertThat(tableHits(node)).isEqualTo(before);
          });
      try (Session session = node.factory.openSession()) {
        session.beginTransaction();
        photo.apply(session)[0] = 'b';
        Mutable profile = read.apply(session);
        profile.tags[0] = "b";
        profile.options.put("k", "b");
        profile.photo[0] = 'b';
        session.getTransaction().rollback();
      }
      Mutable seen = node.read(read);
      assertThat(seen.tags).containsExactly("a");
      assertThat(seen.options).containsEntry("k", "a");
      assertThat(seen.photo).containsExactly('a');
      assertThat(node.read(photo)).containsExactly('a');
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"strong", "eventual"})
  void nodeWhoseFeedIsLateReadsNoFlushedRows(String mode) throws Exception {
    PostgresServer server = database.own(new PostgresServer());
    FaultyProxy feed = database.own(new FaultyProxy(server.port()));
    Application writer = node("pgjcache.url=" + server.url());
    Application reader =
        node(
            "pgjcache.url=" + server.url(),
            "pgjcache.listen-url=" + PostgresServer.urlAt(feed.port()),
            "pgjcache.lease=30s",
            "pgjcache.near-cache=" + mode);
    insert("Book", 1, "committed");
    Function<Session, String> otherQuery =
        session ->
            session
                .createQuery("select max(title) from Book", String.class)
                .setCacheable(true)
                .getSingleResult();
    eventually(
        () -> {
          long before = tableHits(reader);
          reader.cached(() -> reader.read(otherQuery));
          assertThat(tableHits(reader)).isEqualTo(before);
        });

    try (Session session = writer.factory.openSession()) {
      session.beginTransaction();
      session.find(Book.class, 1L).title = "uncommitted";
      feed.holdReplies();
      try {
        session.flush();
        assertThat(Application.titles(session)).containsExactly("uncommitted");
        assertThat(reader.titles()).containsExactly("committed");
      } finally {
        feed.heal();
        session.getTransaction().rollback();
      }
    }
  }

  @Test
  void collectionThatItsOtherSideChangedIsNotCachedBeforeTheCommit() {
    Application node = node(List.of(Team.class, Player.class));
    database.execute("INSERT INTO Team VALUES (1)");
    try (Session session = node.factory.openSession()) {
      session.beginTransaction();
      var player = new Player();
      player.team = session.find(Team.class, 1L);
      session.persist(player);
      session.flush();
      assertThat(player.team.players).hasSize(1);
      session.getTransaction().rollback();
    }
    assertThat(node.factory.getCache().containsCollection(Team.class.getName() + ".players", 1L))
        .isFalse();
  }

  @Test
  void rowThatAChildSessionInsertedIsNotCachedByItsParent() {
    Application node = node();
    try (Session parent = node.factory.openSession()) {
      parent.beginTransaction();
      try (Session child = parent.sessionWithOptions().connection().openSession()) {
        child.persist(Application.titled(Book.class, 1, "uncommitted"));
        child.flush();
      }
      assertThat(parent.find(Book.class, 1L)).isNotNull();
      parent.getTransaction().rollback();
    }
    assertThat(node.title(Book.class, 1)).isNull();
  }

  private static long tableHits(Application node) {
    return node.metrics().values().stream().mapToLong(region -> region.tableHits()).sum();
  }

  @jakarta.persistence.MappedSuperclass
  public abstract static class Mutable {
    @Id long id;
    String[] tags;
    byte[] photo;

    @JdbcTypeCode(SqlTypes.JSON)
    Map<String, String> options;
  }

  @Entity(name = "Profile")
  public static class Profile extends Mutable {}

  @Entity(name = "Profile")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  public static class CachedProfile extends Mutable {}

  @Entity(name = "Team")
  public static class Team {
    @Id long id;

    @OneToMany(mappedBy = "team")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<Player> players = new HashSet<>();
  }

  @Entity(name = "Player")
  public static class Player {
    @Id long id;
    @ManyToOne Team team;
  }
}
