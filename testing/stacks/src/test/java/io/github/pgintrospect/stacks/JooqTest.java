package io.github.pgintrospect.stacks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.jooq.impl.DSL.field;
import static org.jooq.impl.DSL.name;
import static org.jooq.impl.DSL.privilege;
import static org.jooq.impl.DSL.role;
import static org.jooq.impl.DSL.table;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import java.sql.SQLException;
import java.util.List;
import org.jooq.CloseableDSLContext;
import org.jooq.Field;
import org.jooq.JSONB;
import org.jooq.Record;
import org.jooq.SQLDialect;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jooq.impl.SQLDataType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(PostgresExtension.class)
class JooqTest {
  private static final Table<Record> PARCEL = table(name("parcel"));
  private static final Field<Long> ID = field(name("id"), SQLDataType.BIGINT.identity(true));
  private static final Field<JSONB> CONTENTS = field(name("contents"), SQLDataType.JSONB);
  private static final Field<String[]> STOPS = field(name("stops"), SQLDataType.VARCHAR.array());

  private CloseableDSLContext jooq;
  private Observer observer;

  @BeforeEach
  void connect(Database db) throws SQLException {
    db.execute("CREATE ROLE clerk");
    observer = new Observer(db);
    jooq = DSL.using(Parcels.url(db));
  }

  @AfterEach
  void close() {
    jooq.close();
  }

  private List<String> columnsInMetadata() {
    return jooq.meta().filterSchemas(s -> s.getName().equals("public")).getTables("parcel").stream()
        .flatMap(Table::fieldStream)
        .map(Field::getName)
        .toList();
  }

  @Test
  void itsDdlShowsAtOnceAlsoInItsOwnMetadata() throws Exception {
    assertThat(jooq.dialect()).isEqualTo(SQLDialect.POSTGRES);
    assertThat(columnsInMetadata()).isEmpty();
    observer.assertSees(() -> jooq.createTable(PARCEL).column(ID).execute());
    assertThat(columnsInMetadata()).containsExactly("id");
    observer.assertSees(
        () -> jooq.transaction(inside -> inside.dsl().alterTable(PARCEL).add(STOPS).execute()));
    assertThat(columnsInMetadata()).containsExactly("id", "stops");
    observer.assertSees(
        () -> jooq.batch(jooq.grant(privilege("SELECT")).on(PARCEL).to(role("clerk"))).execute());
    observer.assertSees(() -> jooq.begin(jooq.dropTable(PARCEL)).execute());
    assertThat(columnsInMetadata()).isEmpty();
  }

  @Test
  void itsQueriesInvalidateNothing() throws Exception {
    jooq.createTable(PARCEL).columns(ID, CONTENTS, STOPS).primaryKey(ID).execute();
    String[] stops = {"Graz", "Linz"};
    observer.assertUndisturbedBy(
        () -> {
          jooq.transaction(
              outer -> {
                var insert = outer.dsl().insertInto(PARCEL).set(STOPS, stops);
                assertThat(insert.returningResult(ID).fetchSingle(ID)).isEqualTo(1);
                outer
                    .dsl()
                    .transaction(inner -> inner.dsl().selectFrom(PARCEL).forUpdate().fetch());
              });
          jooq.insertInto(PARCEL)
              .set(ID, 1L)
              .onConflict(ID)
              .doUpdate()
              .set(CONTENTS, JSONB.valueOf("{\"a\":1}"))
              .execute();
          jooq.batch(jooq.deleteFrom(PARCEL).where(ID.eq(0L))).bind(2L).bind(3L).execute();
          Record row = jooq.select(CONTENTS, STOPS).from(PARCEL).fetchSingle();
          assertThat(row.get(CONTENTS).data()).isEqualTo("{\"a\": 1}");
          assertThat(row.get(STOPS)).isEqualTo(stops);
          assertThat(columnsInMetadata()).hasSize(3);
        });
  }
}
