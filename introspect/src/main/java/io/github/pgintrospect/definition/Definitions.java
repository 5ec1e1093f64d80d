package io.github.pgintrospect.definition;

import io.github.pgintrospect.name.ObjectRef;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * Questions about the SQL that defines an object. The server rebuilds the text, qualifying the
 * names that the search path would not find, and waits while a migration holds an exclusive lock on
 * a table involved. A relation or routine of the wrong kind fails with 42809. The names of
 * constraints, triggers, rules and policies are exact.
 *
 * <pre>{@code
 * String query = pg.definitions().pretty().view("sales.open_orders");
 * String key = pg.definitions().constraint("sales.orders", "orders_pkey");
 * }</pre>
 */
public interface Definitions {
  /**
   * Returns a view that writes fewer parentheses and more line breaks. Such text is for people; a
   * later server version may read it differently.
   */
  Definitions pretty();

  /** Returns the query of a view or materialized view. */
  String view(ObjectRef view) throws SQLException;

  /** Like {@link #view(ObjectRef)}, by SQL text. */
  default String view(String view) throws SQLException {
    return view(ObjectRef.sql(view));
  }

  /** Returns the query of a view in pretty form, with lists wrapped at a column. */
  String view(ObjectRef view, int wrapColumn) throws SQLException;

  /** Like {@link #view(ObjectRef, int)}, by SQL text. */
  default String view(String view, int wrapColumn) throws SQLException {
    return view(ObjectRef.sql(view), wrapColumn);
  }

  /** Returns the CREATE INDEX statement of an index. */
  String index(ObjectRef index) throws SQLException;

  /** Like {@link #index(ObjectRef)}, by SQL text. */
  default String index(String index) throws SQLException {
    return index(ObjectRef.sql(index));
  }

  /** Returns the CREATE OR REPLACE statement of a function or procedure, but not an aggregate. */
  String routine(ObjectRef routine) throws SQLException;

  /** Like {@link #routine(ObjectRef)}, by SQL text. */
  default String routine(String routine) throws SQLException {
    return routine(ObjectRef.sql(routine));
  }

  /** Returns a routine's body if it is in the form BEGIN ATOMIC or RETURN. From PostgreSQL 14. */
  Optional<String> routineSqlBody(ObjectRef routine) throws SQLException;

  /** Like {@link #routineSqlBody(ObjectRef)}, by SQL text. */
  default Optional<String> routineSqlBody(String routine) throws SQLException {
    return routineSqlBody(ObjectRef.sql(routine));
  }

  /** Returns the clause that makes a table's constraint. */
  String constraint(ObjectRef table, String name) throws SQLException;

  /** Like {@link #constraint(ObjectRef, String)}, by SQL text. */
  default String constraint(String table, String name) throws SQLException {
    return constraint(ObjectRef.sql(table), name);
  }

  /** Returns the clause that makes a table's or a domain's constraint. */
  String constraint(long oid) throws SQLException;

  /** Returns the CREATE TRIGGER statement of a trigger. */
  String trigger(ObjectRef table, String name) throws SQLException;

  /** Like {@link #trigger(ObjectRef, String)}, by SQL text. */
  default String trigger(String table, String name) throws SQLException {
    return trigger(ObjectRef.sql(table), name);
  }

  /** Returns the CREATE TRIGGER statement of a trigger. */
  String trigger(long oid) throws SQLException;

  /** Returns the CREATE RULE statement of a rule. */
  String rule(ObjectRef table, String name) throws SQLException;

  /** Like {@link #rule(ObjectRef, String)}, by SQL text. */
  default String rule(String table, String name) throws SQLException {
    return rule(ObjectRef.sql(table), name);
  }

  /** Returns the CREATE RULE statement of a rule. */
  String rule(long oid) throws SQLException;

  /** Returns the USING expression of a row security policy, if it has one. */
  Optional<String> policyUsing(ObjectRef table, String name) throws SQLException;

  /** Like {@link #policyUsing(ObjectRef, String)}, by SQL text. */
  default Optional<String> policyUsing(String table, String name) throws SQLException {
    return policyUsing(ObjectRef.sql(table), name);
  }

  /** Returns the WITH CHECK expression of a row security policy, if it has one. */
  Optional<String> policyCheck(ObjectRef table, String name) throws SQLException;

  /** Like {@link #policyCheck(ObjectRef, String)}, by SQL text. */
  default Optional<String> policyCheck(String table, String name) throws SQLException {
    return policyCheck(ObjectRef.sql(table), name);
  }

  /** Returns the CREATE STATISTICS statement of an extended statistics object. */
  String statistics(ObjectRef statistics) throws SQLException;

  /** Like {@link #statistics(ObjectRef)}, by SQL text. */
  default String statistics(String statistics) throws SQLException {
    return statistics(ObjectRef.sql(statistics));
  }

  /** Returns what follows PARTITION BY, if the table is partitioned. */
  Optional<String> partitionKey(ObjectRef table) throws SQLException;

  /** Like {@link #partitionKey(ObjectRef)}, by SQL text. */
  default Optional<String> partitionKey(String table) throws SQLException {
    return partitionKey(ObjectRef.sql(table));
  }

  /** Returns the FOR VALUES clause or DEFAULT, if the table is a partition. */
  Optional<String> partitionBound(ObjectRef table) throws SQLException;

  /** Like {@link #partitionBound(ObjectRef)}, by SQL text. */
  default Optional<String> partitionBound(String table) throws SQLException {
    return partitionBound(ObjectRef.sql(table));
  }

  /** Returns the condition on a partition's rows. A default partition on its own has none. */
  Optional<String> partitionConstraint(ObjectRef table) throws SQLException;

  /** Like {@link #partitionConstraint(ObjectRef)}, by SQL text. */
  default Optional<String> partitionConstraint(String table) throws SQLException {
    return partitionConstraint(ObjectRef.sql(table));
  }

  /** Returns the server's SQL keywords, in alphabetical order. */
  List<Keyword> keywords() throws SQLException;
}
