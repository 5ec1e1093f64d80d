package io.github.pgintrospect.stacks.boot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.stacks.Observer;
import io.github.pgintrospect.stacks.Parcels;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import java.sql.Connection;
import java.sql.Types;
import java.util.List;
import java.util.Map;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.SqlOutParameter;
import org.springframework.jdbc.core.simple.SimpleJdbcCall;
import org.springframework.jdbc.core.simple.SimpleJdbcInsert;

@ExtendWith(PostgresExtension.class)
class SpringBootTest {
  private static ConfigurableApplicationContext context;
  private static Observer observer;
  private static Depot depot;
  private static JdbcTemplate jdbc;

  /** Flyway migrates at start-up, and Hibernate then validates against cached metadata. */
  @BeforeAll
  static void start(Database db) throws Exception {
    db.execute("CREATE ROLE clerk");
    observer = new Observer(db);
    observer.assertSees(() -> context = application(db).run());
    depot = context.getBean(Depot.class);
    jdbc = context.getBean(JdbcTemplate.class);
  }

  private static SpringApplicationBuilder application(Database db) {
    return new SpringApplicationBuilder(Depot.class)
        .properties(
            "spring.datasource.url=" + Parcels.url(db),
            "spring.jpa.hibernate.ddl-auto=validate",
            "spring.flyway.target=2",
            "spring.liquibase.enabled=false",
            "spring.main.banner-mode=off",
            "logging.level.root=warn");
  }

  @AfterAll
  static void stop() {
    context.close();
  }

  @Test
  void flywayWithAUrlOfItsOwnFindsTheDriverToo(Database db) {
    try (var second = application(db).run("--spring.flyway.url=" + Parcels.url(db))) {
      assertThat(second.getBean(Flyway.class).info().applied()).hasSize(2);
    }
  }

  @Test
  void validationSeesAColumnThatWasJustRenamed(Database db) throws Exception {
    observer.assertUndisturbedBy(() -> application(db).run().close());
    jdbc.execute("ALTER TABLE parcel RENAME stops TO halts");
    try {
      assertThatThrownBy(() -> application(db).run())
          .rootCause()
          .hasMessageContaining("missing column [stops]");
    } finally {
      jdbc.execute("ALTER TABLE parcel RENAME halts TO stops");
    }
  }

  @Test
  void jpaStoresJsonArraysAndIdentityKeys() throws Exception {
    Parcel parcel = new Parcel();
    parcel.label = "new";
    parcel.contents = Map.of("books", 2);
    parcel.stops = new String[] {"Graz", "Linz"};
    observer.assertUndisturbedBy(
        () -> {
          depot.write(entities -> entities.persist(parcel));
          assertThat(depot.find(parcel.id)).usingRecursiveComparison().isEqualTo(parcel);
          depot.write(entities -> entities.find(Parcel.class, parcel.id).label = "sent");
          assertThat(depot.find(parcel.id).label).isEqualTo("sent");
          depot.write(entities -> entities.remove(entities.find(Parcel.class, parcel.id)));
          assertThat(depot.find(parcel.id)).isNull();
        });
  }

  @Test
  void jdbcTemplateReadsWritesAndTranslatesErrors() throws Exception {
    observer.assertUndisturbedBy(
        () -> {
          Number id =
              new SimpleJdbcInsert(jdbc)
                  .withTableName("parcel")
                  .usingColumns("label")
                  .usingGeneratedKeyColumns("id")
                  .executeAndReturnKey(Map.of("label", "new"));
          jdbc.batchUpdate(
              "UPDATE parcel SET label = label || ? WHERE id = ?",
              List.of(new Object[] {"e", id}, new Object[] {"r", id}));
          assertThat(jdbc.queryForObject("SELECT label FROM parcel WHERE id = ?", String.class, id))
              .isEqualTo("newer");
          assertThatThrownBy(() -> jdbc.update("UPDATE parcel SET label = NULL"))
              .isInstanceOf(DataIntegrityViolationException.class);
        });
  }

  @Test
  void aFunctionCallInJdbcSyntaxIsARead() throws Exception {
    SimpleJdbcCall call =
        new SimpleJdbcCall(jdbc)
            .withFunctionName("pi")
            .withoutProcedureColumnMetaDataAccess()
            .declareParameters(new SqlOutParameter("result", Types.DOUBLE));
    observer.assertUndisturbedBy(
        () -> assertThat(call.executeFunction(Double.class)).isEqualTo(Math.PI));
  }

  @Test
  void aTransactionalChangeShowsToOthersOnlyIfItCommits() throws Exception {
    observer.assertUndisturbedBy(
        () ->
            assertThatThrownBy(
                    () ->
                        depot.write(
                            entities -> {
                              entities.createNativeQuery(Parcels.REVOKE).executeUpdate();
                              assertThat(jdbc.execute((Connection c) -> Parcels.clerkMayRead(c)))
                                  .isFalse();
                              throw new IllegalStateException("undo");
                            }))
                .hasMessage("undo"));
    observer.assertSees(
        () -> depot.write(entities -> jdbc.execute("GRANT INSERT ON parcel TO clerk")));
  }

  @Test
  void aRoleForOneTransactionEndsWithIt() throws Exception {
    observer.assertUndisturbedBy(
        () -> {
          assertThat(depot.mayDelete()).isTrue();
          depot.write(
              entities -> {
                jdbc.execute("SET LOCAL ROLE clerk");
                assertThat(depot.mayDelete()).isFalse();
              });
          assertThat(depot.mayDelete()).isTrue();
        });
  }
}
