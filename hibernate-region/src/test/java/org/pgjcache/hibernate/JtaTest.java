package org.pgjcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.pgjcache.testkit.Waiting.eventually;

import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.arjPropertyManager;
import com.arjuna.ats.internal.arjuna.objectstore.VolatileStore;
import com.arjuna.ats.internal.arjuna.utils.UuidProcessId;
import com.arjuna.common.internal.util.propertyservice.BeanPopulator;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.TransactionManager;
import java.util.Arrays;
import org.hibernate.HibernateException;
import org.hibernate.Session;
import org.hibernate.StatelessSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.hibernate.Model.Book;
import org.pgjcache.hibernate.Model.Note;

/** Transactions that Narayana runs, on XA connections. */
@Tag("system")
class JtaTest extends HibernateTest {
  private static final TransactionManager MANAGER = manager();

  private final Application reader = node();

  @BeforeEach
  void cacheOldBook() {
    insert("Book", 1, "old");
    assertCachingResumes("old[old]");
  }

  @AfterEach
  void leaveNoTransaction() throws Exception {
    MANAGER.setTransactionTimeout(0);
    if (MANAGER.getTransaction() != null) {
      MANAGER.rollback();
    }
  }

  @Test
  void commitShowsAtOnceAndLeavesTheNewState() throws Exception {
    Application writer = jtaNode(database.url(), "1h");
    MANAGER.begin();
    try (Session session = writer.factory.openSession()) {
      session.find(Book.class, 1L).title = "new";
      MANAGER.commit();
    }
    assertThat(reader.cached(() -> reader.title(Book.class, 1))).isEqualTo("new");
    assertCachingResumes("new[new]");
  }

  @Test
  void rollbackUnlocksAndLeavesNothingOfTheChange() throws Exception {
    Application writer = jtaNode(database.url(), "1h");
    MANAGER.begin();
    try (Session session = writer.factory.openSession()) {
      flushAndRead(session);
      MANAGER.rollback();
    }
    assertCachingResumes("old[old]");
  }

  @Test
  void timeOutLeavesNothingOfTheChangeAndItsLocksLapse() throws Exception {
    Application writer = jtaNode(database.url(), "4s");
    MANAGER.setTransactionTimeout(2);
    MANAGER.begin();
    Session session = writer.factory.openSession();
    flushAndRead(session);
    eventually(() -> assertThat(MANAGER.getStatus()).isEqualTo(Status.STATUS_ROLLEDBACK));
    assertThatThrownBy(MANAGER::commit).isInstanceOf(RollbackException.class);
    try {
      session.close();
    } catch (HibernateException e) {
      assertThat(e).hasMessageContaining("rolled back in a different thread");
    }
    assertCachingResumes("old[old]");
  }

  @Test
  void commitThatTimesOutAndThenSucceedsLeavesNothingStale() throws Exception {
    Application writer = jtaNode(database.url() + "&socketTimeout=1", "5s");
    AutoCloseable gate = holdCommits();
    MANAGER.begin();
    try (Session session = writer.factory.openSession()) {
      session.find(Book.class, 1L).title = "new";
      assertThatThrownBy(MANAGER::commit).isNotNull();
    }
    assertThat(both()).isEqualTo("old[old]");
    gate.close();
    eventually(() -> assertThat(database.column("SELECT title FROM Book")).containsExactly("new"));
    assertCachingResumes("new[new]");
  }

  @Test
  void statelessSessionFillsTheCacheAndOutdatesIt() throws Exception {
    assumeTrue(isHibernate7());
    Application writer = jtaNode(database.url(), "1h");
    insert("Note", 1, "note");
    MANAGER.begin();
    try (StatelessSession session = writer.factory.openStatelessSession()) {
      session.get(Note.class, 1L);
      session.update(Application.titled(Book.class, 1, "new"));
      MANAGER.commit();
    }
    assertThat(reader.cached(() -> reader.title(Note.class, 1))).isEqualTo("note");
    assertCachingResumes("new[new]");
  }

  /** Narayana would otherwise write files and listen on a port. */
  private static TransactionManager manager() {
    arjPropertyManager.getCoordinatorEnvironmentBean().setTransactionStatusManagerEnable(false);
    arjPropertyManager
        .getCoreEnvironmentBean()
        .setProcessImplementationClassName(UuidProcessId.class.getName());
    for (String store : Arrays.asList(null, "communicationStore", "stateStore")) {
      BeanPopulator.getNamedInstance(ObjectStoreEnvironmentBean.class, store)
          .setObjectStoreType(VolatileStore.class.getName());
    }
    return com.arjuna.ats.jta.TransactionManager.transactionManager();
  }

  private Application jtaNode(String url, String lockTimeout) {
    return node(
        configuration ->
            configuration
                .getProperties()
                .put(
                    "hibernate.connection.provider_class",
                    new EnlistingConnections(MANAGER, url, database)),
        "hibernate.transaction.coordinator_class=jta",
        "hibernate.transaction.jta.platform=JBossTS",
        "pgjcache.lock-timeout=" + lockTimeout);
  }

  private void flushAndRead(Session session) {
    session.find(Book.class, 1L).title = "uncommitted";
    session.flush();
    session.clear();
    assertThat(session.find(Book.class, 1L).title + Application.titles(session))
        .isEqualTo("uncommitted[uncommitted]");
    assertThat(both()).isEqualTo("old[old]");
  }

  private void assertCachingResumes(String expected) {
    assertThat(both()).isEqualTo(expected);
    eventually(() -> assertThat(reader.cached(this::both)).isEqualTo(expected));
  }

  private String both() {
    return reader.title(Book.class, 1) + reader.titles();
  }
}
