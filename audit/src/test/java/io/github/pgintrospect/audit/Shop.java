package io.github.pgintrospect.audit;

import java.util.List;

/**
 * A small database with findings of several kinds, and a login auditor that was granted nothing.
 */
final class Shop {
  static final String SQL =
      """
      CREATE ROLE auditor LOGIN; CREATE ROLE clerk LOGIN; CREATE ROLE staff ROLE clerk;
      CREATE ROLE courier LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC;
      CREATE SCHEMA sales; CREATE SCHEMA stock; GRANT USAGE ON SCHEMA sales TO staff;
      CREATE TABLE sales.orders (id serial, taken_by name); GRANT INSERT ON sales.orders TO staff;
      ALTER TABLE sales.orders ENABLE ROW LEVEL SECURITY;
      CREATE POLICY own ON sales.orders USING (taken_by = current_user);
      CREATE TABLE stock.items (id serial); GRANT SELECT ON stock.items TO PUBLIC, courier;
      SELECT nextval('sales.orders_id_seq')
      """;

  static final List<String> FINDINGS =
      List.of(
          "missing-sequence-usage sequence sales.orders_id_seq",
          "public-data table stock.items",
          "missing-schema-usage schema stock");

  private Shop() {}

  /** Leaves out what is about the server, which lets everyone in by trust. */
  static List<String> findings(Report report) {
    return report.findings().stream()
        .filter(finding -> finding.category() != Category.AUTHENTICATION)
        .map(Finding::identity)
        .toList();
  }
}
