package io.github.pgintrospect.stacks;

import static io.github.pgintrospect.stacks.Parcels.clerkMayRead;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.driver.IntrospectingXADataSource;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import javax.sql.ConnectionEvent;
import javax.sql.ConnectionEventListener;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.xa.PGXADataSource;

@PostgresTest
class XaTest {
  private record Branch(int getFormatId) implements Xid {
    @Override
    public byte[] getGlobalTransactionId() {
      return new byte[] {1};
    }

    @Override
    public byte[] getBranchQualifier() {
      return new byte[] {2};
    }
  }

  private final Xid xid = new Branch(7);
  private XADataSource source;
  private XAConnection xa;
  private XAResource resource;
  private Connection connection;
  private Observer observer;

  @BeforeEach
  void connect(Database db) throws SQLException {
    db.execute(Parcels.SCHEMA);
    observer = new Observer(db);
    PGXADataSource pgjdbc = new PGXADataSource();
    pgjdbc.setUrl(db.url() + "?user=postgres");
    source = new IntrospectingXADataSource(pgjdbc, Parcels.settings());
    xa = source.getXAConnection();
    resource = xa.getXAResource();
    connection = xa.getConnection();
    assertThat(clerkMayRead(connection)).isFalse();
  }

  @AfterEach
  void close() throws SQLException {
    xa.close();
  }

  private void inBranch(String sql) throws SQLException, XAException {
    resource.start(xid, XAResource.TMNOFLAGS);
    Sql.execute(connection, sql);
    resource.end(xid, XAResource.TMSUCCESS);
  }

  private void prepareGrant() throws SQLException, XAException {
    inBranch(Parcels.GRANT);
    assertThat(clerkMayRead(connection)).isTrue();
    observer.assertCurrent();
    assertThat(resource.prepare(xid)).isEqualTo(XAResource.XA_OK);
    assertThat(clerkMayRead(connection)).isFalse();
  }

  @Test
  void aChangeShowsAfterTheSecondPhase() throws Exception {
    prepareGrant();
    observer.assertSees(() -> resource.commit(xid, false));
    assertThat(clerkMayRead(connection)).isTrue();
  }

  @Test
  void aChangeShowsAfterACommitInOnePhase() throws Exception {
    inBranch(Parcels.GRANT);
    connection.close();
    observer.assertSees(() -> resource.commit(xid, true));
    assertThat(clerkMayRead(xa.getConnection())).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anotherConnectionMayRecoverAndFinishIt(boolean hasAsked) throws Exception {
    prepareGrant();
    XAConnection recovery = source.getXAConnection();
    try {
      if (hasAsked) {
        assertThat(clerkMayRead(recovery.getConnection())).isFalse();
      }
      Xid[] found = recovery.getXAResource().recover(XAResource.TMSTARTRSCAN);
      assertThat(found).hasSize(1);
      observer.assertSees(() -> recovery.getXAResource().commit(found[0], false));
    } finally {
      recovery.close();
    }
    assertThat(clerkMayRead(connection)).isTrue();
  }

  @Test
  void anOperatorMayFinishItInSql(Database db) throws Exception {
    prepareGrant();
    Connection operator = db.connectWrapped();
    String name = Sql.text(operator, "SELECT quote_literal(gid) FROM pg_prepared_xacts");
    observer.assertSees(() -> Sql.execute(operator, "COMMIT PREPARED " + name));
  }

  @Test
  void aPreparedChangeThatIsRolledBackNeverShows() throws Exception {
    prepareGrant();
    observer.assertUndisturbedBy(() -> resource.rollback(xid));
    assertThat(clerkMayRead(connection)).isFalse();
  }

  @Test
  void aTwoPhaseCommitOfDataInvalidatesNothing() throws Exception {
    observer.assertUndisturbedBy(
        () -> {
          inBranch("INSERT INTO parcel (label) VALUES ('a')");
          resource.prepare(xid);
          resource.commit(xid, false);
        });
    assertThat(Sql.column(connection, "SELECT label FROM parcel")).containsExactly("a");
  }

  @Test
  void aPoolHearsOfTheConnectionThatItHolds() throws Exception {
    List<Object> sources = new ArrayList<>();
    xa.addConnectionEventListener(
        new ConnectionEventListener() {
          @Override
          public void connectionClosed(ConnectionEvent event) {
            sources.add(event.getSource());
          }

          @Override
          public void connectionErrorOccurred(ConnectionEvent event) {
            sources.add(event.getSQLException());
          }
        });
    connection.close();
    assertThat(sources).containsExactly(xa);
    assertThat(resource.isSameRM(xa.getXAResource())).isTrue();
  }
}
