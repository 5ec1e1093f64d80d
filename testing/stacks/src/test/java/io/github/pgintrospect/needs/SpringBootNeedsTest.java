package io.github.pgintrospect.needs;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.needs.clinic.Clinic;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

@ExtendWith(PostgresExtension.class)
class SpringBootNeedsTest {
  @Test
  void anApplicationThatRanAsTheOwnerGetsExactlyItsGrants(Database db, @TempDir Path folder)
      throws Exception {
    db.execute("CREATE ROLE keeper LOGIN; ALTER DATABASE %s OWNER TO keeper".formatted(db.name()));
    Path file = folder.resolve("needs.jsonl");
    try (var owner = start(db.wrappedUrl() + "?user=keeper&introspect.record=" + file)) {
      work(owner.getBean(Clinic.class));
    }

    Needs needs = Needs.read(file).forRole(Proof.ROLE);
    assertThat(Proof.granted(needs))
        .containsExactlyInAnyOrder(
            "USAGE care",
            "USAGE trail",
            "SELECT public.flyway_schema_history",
            "SELECT care.stay",
            "INSERT care.stay",
            "UPDATE care.stay",
            "DELETE care.stay",
            "USAGE care.stay_seq",
            "SELECT care.tariff",
            "INSERT care.bill",
            "USAGE care.bill_id_seq",
            "INSERT trail.change",
            "USAGE trail.change_id_seq");
    assertThat(needs.unanalysed().keySet())
        .singleElement()
        .asString()
        .contains("information_schema.sequences hides");
    assertThat(needs.ownerWork().keySet())
        .contains(new Observation.OwnerWork("keeper", "CREATE TABLE care.stay"));
    assertThat(needs.others().get(Observation.Capacity.MIGRATION))
        .extracting(grant -> grant.object().name())
        .contains("ward", "flyway_schema_history");
    assertThat(needs.grants())
        .filteredOn(grant -> grant.object().name().equals("tariff"))
        .singleElement()
        .matches(grant -> grant.cause().source().startsWith(Clinic.class.getName() + ".cheapest:"));
    assertThat(Files.readString(file)).doesNotContain("Mirela", "east");

    Connection admin = db.connect();
    Proof.apply(admin, needs);
    try (var limited = start(db.url() + "?user=" + Proof.ROLE)) {
      // Only the start needs that one.
      assertThat(Proof.needless(admin, needs, () -> work(limited.getBean(Clinic.class))))
          .singleElement()
          .asString()
          .contains("flyway_schema_history");
    }
  }

  private static void work(Clinic clinic) {
    long stay = clinic.admit("Mirela");
    clinic.move(stay);
    assertThat(clinic.cheapest()).isEqualTo(90);
    clinic.discharge(stay);
  }

  private static ConfigurableApplicationContext start(String url) {
    return new SpringApplicationBuilder(Clinic.class)
        .properties(
            "spring.datasource.url=" + url,
            "spring.datasource.hikari.maximum-pool-size=2",
            "spring.jpa.hibernate.ddl-auto=validate",
            "spring.flyway.locations=classpath:db/clinic",
            "spring.liquibase.enabled=false",
            "spring.main.banner-mode=off",
            "logging.level.org.hibernate.engine.jdbc.spi.SqlExceptionHelper=off",
            "logging.level.root=warn")
        .run();
  }
}
