package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.sql.SQLException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class AccessProofTest {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void modelEqualsTheServerOnARandomCatalog(long seed, Database db) throws SQLException {
    new RandomCatalog(db, seed, 4);
    ServerOracle oracle = new ServerOracle(db, false);

    assertThat(oracle.differences).isEmpty();
    assertThat(oracle.yes).isBetween(1000L, oracle.comparisons / 3);
    assertThat(oracle.model().snapshot().objects())
        .as("some grant is a third role's")
        .anyMatch(o -> o.acl().stream().anyMatch(entry -> !entry.grantor().equals(o.owner())));
  }

  @Test
  @Tag("long")
  void modelEqualsTheServerOnMillionsOfQuestions(Database first) throws SQLException {
    long comparisons = 0;
    long yes = 0;
    for (int seed = 100; seed < 120; seed++) {
      try (Database db = first.server().createDatabase()) {
        new RandomCatalog(db, seed, 12);
        ServerOracle oracle = new ServerOracle(db, seed == 100);
        assertThat(oracle.differences).as("seed %d", seed).isEmpty();
        comparisons += oracle.comparisons;
        yes += oracle.yes;
      }
    }
    System.out.printf(
        "PostgreSQL %d: %d comparisons, %d privileges held, 0 differences%n",
        first.major(), comparisons, yes);
    assertThat(comparisons).isGreaterThan(1_000_000);
  }
}
