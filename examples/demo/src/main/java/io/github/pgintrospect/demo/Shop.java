package io.github.pgintrospect.demo;

import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.rehearsal.Rehearsal;
import io.github.pgintrospect.audit.rehearsal.RehearsalReport;
import io.github.pgintrospect.table.Column;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Objects;
import java.util.Properties;

/** The demo's own database, and some typed questions about it. */
final class Shop {
  private Shop() {}

  /** Creates the shop and returns its drop-in URL. */
  static String create(PostgresServer server) throws IOException, SQLException {
    try (Connection admin = server.connect()) {
      Sql.execute(admin, "CREATE DATABASE shop");
    }
    String url = server.url("shop").replace("jdbc:", "jdbc:pgintrospect:");
    try (Connection admin = DriverManager.getConnection(url, "postgres", "");
        InputStream script = Objects.requireNonNull(Shop.class.getResourceAsStream("shop.sql"))) {
      Sql.execute(admin, new String(script.readAllBytes(), UTF_8));
    }
    return url;
  }

  static void printAnswers(Introspector pg, PrintStream out) throws SQLException {
    var privileges = pg.privileges();
    answer(out, "May I read sales.orders?", privileges.onTable("sales.orders").has(SELECT));
    answer(
        out,
        "May web_app read and insert there?",
        privileges.forRole("web_app").onTable("sales.orders").hasAll(SELECT, INSERT));
    answer(
        out,
        "May reporting read and update there?",
        privileges.forRole("reporting").onTable("sales.orders").hasAll(SELECT, UPDATE));
    answer(
        out,
        "helpdesk on sales.customers.email",
        privileges.forRole("helpdesk").onColumn("sales.customers", "email").granted());
    answer(out, "Search path", pg.session().currentSchemas(true));
    answer(out, "Type 1043 with modifier 24", pg.types().format(1043, 24));
    answer(
        out,
        "Columns of sales.orders",
        pg.tables().columns("sales.orders").stream().map(Column::name).toList());
    String sequence =
        pg.sequences().forColumn("sales.orders", "id").orElseThrow().name().toString();
    answer(out, "Sequence behind sales.orders.id", sequence);
    long left = pg.sequences().headroom(sequence).orElseThrow().remaining().longValue();
    answer(out, "Values that it has left", String.format(Locale.ROOT, "%,d", left));
  }

  /** Records a superuser's work, as a test run would, and prints the grants that it takes. */
  static void printNeeds(String url, PrintStream out) throws IOException, SQLException {
    Path file = Files.createTempFile("needs", ".jsonl");
    Properties properties = new Properties();
    properties.setProperty("user", "postgres");
    properties.setProperty("introspect.record", file.toString());
    try (Connection connection = DriverManager.getConnection(url, properties)) {
      connection.setAutoCommit(false);
      Sql.execute(connection, "INSERT INTO sales.returns (order_id) VALUES (1) RETURNING id");
      Sql.execute(
          connection, "UPDATE catalog.stock SET quantity = quantity + 1 WHERE product_id = 1");
      connection.rollback();
      Needs.read(file).forRole("returns_desk").sql().forEach(grant -> out.printf("  %s;%n", grant));
    } finally {
      Files.delete(file);
    }
  }

  /** Rehearses a migration that lacks a right, and that would break the storefront. */
  static void printRehearsal(String url, PrintStream out) throws IOException, SQLException {
    Path work = Files.createTempFile("storefront", ".sql");
    try (Connection connection = DriverManager.getConnection(url, "postgres", "")) {
      Files.writeString(work, "SELECT total FROM sales.order_totals WHERE id = ?");
      RehearsalReport report =
          Rehearsal.ofSql(
                  """
                  SET ROLE shop_owner;
                  DROP VIEW sales.order_totals;
                  ALTER TABLE sales.orders ALTER total TYPE numeric(12, 2);
                  CREATE VIEW sales.order_totals AS SELECT id, customer_id, total FROM sales.orders;
                  CREATE SCHEMA loyalty;
                  CREATE TABLE loyalty.cards (number text, customer_id bigint REFERENCES sales.customers);
                  GRANT USAGE ON SCHEMA loyalty TO PUBLIC;
                  GRANT SELECT ON loyalty.cards TO PUBLIC;
                  """)
              .as("migrator")
              .withNeeds("web_app", work)
              // The demo's auditor is still connected.
              .withBusyAllowed(true)
              .run(connection);
      out.print(report.toString().replace(work + ", ", "its query, ").indent(2));
    } finally {
      Files.delete(work);
    }
  }

  private static void answer(PrintStream out, String question, Object answer) {
    out.printf("  %-38s %s%n", question, answer);
  }
}
