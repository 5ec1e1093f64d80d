package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.cluster.Cluster;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The options that reach beyond one database. */
final class Databases {
  @Option(
      names = "--all-databases",
      order = 7,
      description =
          "Read every database of the server. One that cannot be reached is listed as not checked.")
  boolean all;

  @Option(
      names = "--exclude-database",
      paramLabel = "PATTERN",
      order = 8,
      description = "With --all-databases, leave out these databases.")
  List<String> excluded = new ArrayList<>();

  void requireConsistent(Source source) {
    if (!all && !excluded.isEmpty()) {
      throw new IllegalArgumentException("--exclude-database goes with --all-databases");
    }
    if (all && source.from != null) {
      throw new IllegalArgumentException(
          "--all-databases reads the server, so it does not go with --from");
    }
  }

  Cluster of(Connection home, Login login) {
    Cluster.Connector others =
        name -> {
          try {
            return login.connect(name);
          } catch (IOException e) {
            throw new SQLException(e.getMessage(), e);
          }
        };
    return all ? Cluster.of(home, others).withoutDatabases(excluded) : Cluster.of(home);
  }
}
