package io.github.pgintrospect.driver.version;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutorBase;

@PostgresTest
@Tag("core")
@EnabledIfSystemProperty(
    named = "postgres.version",
    matches = "(9|10|11)\\..*",
    disabledReason = "From 12 a server has the whole API")
class RefusalTest {
  private static final String CORE =
      """
      Privileges\\.(on.*|for.*|check|require|defaultAcls)\
      |Roles\\.(all|find|get|has|rolesOf|membersOf)\
      |Session\\.(current(Schemas?|User|Database)|sessionUser|version(Text)?|settings)\
      |DataTypes\\.(format|find|get|inSchema|enumsInSchema)\
      |Definitions\\.pretty\
      |Sequences\\.(?!checkAgainstData).*\
      """;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        "CREATE SEQUENCE t; CREATE TABLE notes (n int); CREATE ROLE app LOGIN; CREATE ROLE t");
  }

  @Test
  void allButTheCoreHelpersIsRefusedAndTheTransactionGoesOn(Database db) throws Exception {
    Connection connection = db.connectWrapped();
    Sql.execute(connection, "BEGIN; INSERT INTO notes VALUES (1)");
    Introspector pg = Introspector.of(connection);
    Map<Class<?>, Object> families = new LinkedHashMap<>();
    families.put(pg.session().settings().getClass().getInterfaces()[0], pg.session().settings());
    for (Method family : Introspector.class.getMethods()) {
      if (family.getReturnType().isInterface() && family.getReturnType() != Introspector.class) {
        families.put(family.getReturnType(), family.invoke(pg));
      }
    }
    String server = db.major() == 9 ? "9.6" : "" + db.major();
    List<String> refused = new ArrayList<>();
    List<String> wrong = new ArrayList<>();
    for (Class<?> family : families.keySet()) {
      for (Method method : family.getMethods()) {
        String name = family.getSimpleName() + "." + method.getName();
        if (name.matches(CORE) || Modifier.isStatic(method.getModifiers())) {
          continue;
        }
        Object[] arguments = samples(method.getParameterTypes());
        Throwable thrown = catchThrowable(() -> method.invoke(families.get(family), arguments));
        Throwable cause = thrown instanceof InvocationTargetException ? thrown.getCause() : thrown;
        boolean clear =
            cause instanceof SQLFeatureNotSupportedException
                && cause
                    .getMessage()
                    .matches(
                        "(?!This part).+ needs PostgreSQL 1[2-9] or later, and this server is "
                            + server);
        (clear ? refused : wrong).add(name + ": " + cause);
      }
    }
    assertThat(wrong).isEmpty();
    assertThat(refused).hasSizeGreaterThan(120);
    assertThat(Sql.number(connection, "SELECT count(*) FROM notes")).isOne();
    assertThatThrownBy(() -> pg.tables().columns("notes"))
        .hasMessage("Tables.columns needs PostgreSQL 12 or later, and this server is " + server);
    assertThatThrownBy(() -> pg.session().systemUser()).hasMessageContaining("PostgreSQL 16");
    Sql.execute(connection, "ROLLBACK");
  }

  private static Object[] samples(Class<?>[] types) throws ReflectiveOperationException {
    Object[] samples = new Object[types.length];
    for (int i = 0; i < types.length; i++) {
      samples[i] = sample(types[i]);
    }
    return samples;
  }

  private static Object sample(Class<?> type) throws ReflectiveOperationException {
    for (Object known :
        List.of(
            "t",
            ObjectRef.sql("t"),
            ObjectId.of(ObjectKind.TABLE, "public", "t"),
            List.of("SELECT 1"),
            Optional.empty(),
            Duration.ofSeconds(1),
            SnapshotOptions.defaults())) {
      if (type.isInstance(known)) {
        return known;
      }
    }
    if (type.isPrimitive()) {
      return type == boolean.class ? (Object) true : (Object) 1;
    } else if (type.isEnum()) {
      return type.getEnumConstants()[0];
    } else if (type.isSealed()) {
      return sample(type.getPermittedSubclasses()[0]);
    }
    Class<?>[] parts =
        Arrays.stream(type.getRecordComponents())
            .map(RecordComponent::getType)
            .toArray(Class<?>[]::new);
    return type.getConstructor(parts).newInstance(samples(parts));
  }

  @Test
  void explainErrorsAndRecordingSwitchOffWithOneLineEach(Database db, @TempDir Path folder)
      throws SQLException {
    List<String> lines = new ArrayList<>();
    Handler handler =
        new Handler() {
          @Override
          public void publish(LogRecord line) {
            lines.add(line.getMessage());
          }

          @Override
          public void flush() {}

          @Override
          public void close() {}
        };
    Logger log = Logger.getLogger("io.github.pgintrospect");
    log.addHandler(handler);
    Path file = folder.resolve("needs.jsonl");
    String denied = "SELECT * FROM notes";
    try {
      Throwable plain = catchThrowable(() -> Sql.execute(db.connectAs("app"), denied));
      for (int i = 0; i < 3; i++) {
        Connection app =
            db.connectWrappedAs(
                "app", "introspect.explainErrors=true", "introspect.record=" + file);
        assertThatThrownBy(() -> Sql.execute(app, denied))
            .isExactlyInstanceOf(plain.getClass())
            .hasMessage(plain.getMessage());
      }
    } finally {
      log.removeHandler(handler);
    }
    assertThat(lines)
        .allMatch(line -> line.matches("\\S+ needs PostgreSQL 12 .* so it is switched off"))
        .map(line -> line.split(" ", 2)[0])
        .containsExactlyInAnyOrder("introspect.explainErrors", "introspect.record");
    assertThat(Files.exists(file)).isFalse();
  }

  @Test
  void beforeTheFirstVersionOnlyJdbcWorks(Database db) throws SQLException {
    Connection connection = db.connectWrapped();
    ((QueryExecutorBase) connection.unwrap(BaseConnection.class).getQueryExecutor())
        .setServerVersionNum(90325);
    assertThat(Sql.number(connection, "SELECT 1")).isOne();
    assertThatThrownBy(() -> Introspector.of(connection))
        .hasMessage("pgintrospect needs PostgreSQL 9.4 or later, and this server is 9.3");
  }
}
