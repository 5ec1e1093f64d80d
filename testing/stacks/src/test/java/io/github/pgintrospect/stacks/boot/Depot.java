package io.github.pgintrospect.stacks.boot;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.TablePrivilege;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import java.sql.Connection;
import java.util.function.Consumer;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.annotation.Transactional;

/** An application of one bean. */
@EnableAutoConfiguration
class Depot {
  private final JdbcTemplate jdbc;
  @PersistenceContext private EntityManager entities;

  Depot(JdbcTemplate jdbc) {
    this.jdbc = jdbc;
  }

  @Transactional
  public void write(Consumer<EntityManager> work) {
    work.accept(entities);
  }

  @Transactional(readOnly = true)
  public Parcel find(long id) {
    return entities.find(Parcel.class, id);
  }

  public boolean mayDelete() {
    return jdbc.execute(
        (Connection connection) ->
            Introspector.of(connection).privileges().onTable("parcel").has(TablePrivilege.DELETE));
  }
}
