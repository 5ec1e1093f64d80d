package io.github.pgintrospect.object.internal;

import io.github.pgintrospect.name.ObjectRef;
import java.sql.SQLException;

/** The server's errors for missing objects, for the lookups that it answers with NULL instead. */
public enum Missing {
  RELATION("relation", "42P01"),
  SEQUENCE("sequence", "42P01"),
  INDEX("index", "42P01"),
  SCHEMA("schema", "3F000"),
  DATABASE("database", "3D000"),
  ROUTINE("function", "42883"),
  TYPE("type", "42704"),
  COLLATION("collation", "42704"),
  TABLESPACE("tablespace", "42704"),
  ACCESS_METHOD("index access method", "42704"),
  CONSTRAINT("constraint", "42704"),
  TRIGGER("trigger", "42704"),
  RULE("rule", "42704"),
  POLICY("policy", "42704"),
  STATISTICS("statistics object", "42704"),
  OBJECT("object", "42704");

  private final String noun;
  private final String sqlState;

  Missing(String noun, String sqlState) {
    this.noun = noun;
    this.sqlState = sqlState;
  }

  public SQLException named(Object name) {
    String prefix = name instanceof ObjectRef.ByOid ? " with OID " : " ";
    return new SQLException(noun + prefix + name + " does not exist", sqlState);
  }

  public static SQLException column(ObjectRef relation, String column) {
    return new SQLException(
        "column \"" + column + "\" of relation " + relation + " does not exist", "42703");
  }

  /** The object exists, but is not of the kind wanted, such as "a view". */
  public static SQLException notA(String kind, ObjectRef object) {
    return new SQLException(object + " is not " + kind, "42809");
  }
}
