package io.github.pgintrospect.driver.cache;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.driver.IntrospectingDataSource;
import io.github.pgintrospect.driver.IntrospectingXADataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.postgresql.ds.PGSimpleDataSource;
import org.postgresql.xa.PGXADataSource;

/** One side of a differential test: a connection, and what its pool or transaction manager does. */
class Side implements AutoCloseable {
  /** Where the driver stands. */
  enum Route {
    DIRECT,
    BENEATH_A_POOL,
    ABOVE_A_POOL,
    XA
  }

  Connection connection;

  Side(Connection connection) {
    this.connection = connection;
  }

  /** Without settings it has pgjdbc alone. */
  static Side open(Route route, String url, Properties settings) throws SQLException {
    if (route == Route.XA) {
      PGXADataSource xa = new PGXADataSource();
      xa.setUrl(url);
      return new Branches(settings.isEmpty() ? xa : new IntrospectingXADataSource(xa, settings));
    }
    PGSimpleDataSource plain = new PGSimpleDataSource();
    plain.setUrl(url);
    if (route == Route.DIRECT) {
      return new Side(wrap(plain, settings).getConnection());
    }
    HikariDataSource pool = new HikariDataSource();
    pool.setDataSource(route == Route.BENEATH_A_POOL ? wrap(plain, settings) : plain);
    // A pool with a choice would give the two sides sessions with different pasts.
    pool.setMaximumPoolSize(route == Route.ABOVE_A_POOL ? 2 : 1);
    pool.setAutoCommit(false);
    return new Loans(pool, route == Route.ABOVE_A_POOL ? wrap(pool, settings) : pool);
  }

  private static DataSource wrap(DataSource source, Properties settings) {
    return settings.isEmpty() ? source : new IntrospectingDataSource(source, settings);
  }

  /** Ends a unit of work and starts the next. Returns what the application saw of that. */
  String next(boolean commit) throws SQLException {
    return "";
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }

  private static final class Loans extends Side {
    private final HikariDataSource pool;
    private final DataSource source;

    Loans(HikariDataSource pool, DataSource source) throws SQLException {
      super(source.getConnection());
      this.pool = pool;
      this.source = source;
    }

    @Override
    String next(boolean commit) throws SQLException {
      connection.close();
      connection = source.getConnection();
      return "lent " + pool.getHikariPoolMXBean().getActiveConnections();
    }

    @Override
    public void close() throws SQLException {
      try (pool) {
        super.close();
      }
    }
  }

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

  private static final class Branches extends Side {
    private static final AtomicInteger COUNT = new AtomicInteger();

    private final XAConnection session;
    private Branch branch;

    Branches(XADataSource source) throws SQLException {
      super(null);
      session = source.getXAConnection();
      connection = session.getConnection();
    }

    /** Every other unit of work is a local transaction. */
    @Override
    String next(boolean commit) throws SQLException {
      XAResource resource = session.getXAResource();
      Branch open = branch;
      branch = null;
      try {
        if (open == null) {
          connection = session.getConnection();
          Branch started = new Branch(COUNT.incrementAndGet());
          resource.start(started, XAResource.TMNOFLAGS);
          branch = started;
          return "started";
        }
        resource.end(open, XAResource.TMSUCCESS);
        if (!commit) {
          resource.rollback(open);
          return "rolled back";
        }
        // pgjdbc prepares even a branch that it calls read-only.
        int vote = resource.prepare(open);
        resource.commit(open, false);
        return "committed " + vote;
      } catch (XAException e) {
        return "XA error " + e.errorCode;
      }
    }

    @Override
    public void close() throws SQLException {
      session.close();
    }
  }
}
