package io.github.pgintrospect.name;

import java.sql.SQLException;
import java.sql.SQLSyntaxErrorException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Writes and reads names as SQL does, with no connection. */
public final class Identifiers {
  /** Every keyword that is not "unreserved" on some supported version. */
  private static final Set<String> KEYWORDS =
      Set.of(
          """
          all analyse analyze and any array as asc asymmetric authorization between bigint binary
          bit boolean both case cast char character check coalesce collate collation column
          concurrently constraint create cross current_catalog current_date current_role
          current_schema current_time current_timestamp current_user dec decimal default deferrable
          desc distinct do else end except exists extract false fetch float for foreign freeze from
          full grant greatest group grouping having ilike in initially inner inout int integer
          intersect interval into is isnull join json json_array json_arrayagg json_exists
          json_object json_objectagg json_query json_scalar json_serialize json_table json_value
          lateral leading least left like limit localtime localtimestamp merge_action national
          natural nchar none normalize not notnull null nullif numeric offset on only or order out
          outer overlaps overlay placing position precision primary real references returning right
          row select session_user setof similar smallint some substring symmetric system_user table
          tablesample then time timestamp to trailing treat trim true union unique user using
          values varchar variadic verbose when where window with xmlattributes xmlconcat xmlelement
          xmlexists xmlforest xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable
          """
              .split("\\s+"));

  private Identifiers() {}

  /**
   * Returns an exact name as SQL text, like {@code quote_ident}. A word is quoted if any supported
   * server version needs that, so the result is valid on all of them.
   */
  public static String quote(String name) {
    boolean plain = !name.isEmpty() && !KEYWORDS.contains(name);
    for (int i = 0; plain && i < name.length(); i++) {
      char c = name.charAt(i);
      plain = (c >= 'a' && c <= 'z') || c == '_' || (i > 0 && c >= '0' && c <= '9');
    }
    return plain ? name : '"' + name.replace("\"", "\"\"") + '"';
  }

  /** Returns the exact names of a schema and an object in it as SQL text. */
  public static String quote(String schema, String name) {
    return quote(schema) + '.' + quote(name);
  }

  /** Returns text as an SQL string constant, like {@code quote_literal}. */
  public static String quoteLiteral(String text) {
    String body = text.replace("'", "''");
    return text.contains("\\") ? "E'" + body.replace("\\", "\\\\") + "'" : "'" + body + "'";
  }

  /**
   * Splits a dotted SQL name into exact parts, like {@code parse_ident}: quoted parts are kept as
   * they are, and the letters A to Z of the others fold to lower case. Nothing is truncated.
   *
   * @throws SQLException with SQLState 22023, as the server's, if the text is no such name
   */
  public static List<String> parse(String sql) throws SQLException {
    List<String> parts = new ArrayList<>();
    int at = 0;
    while (true) {
      StringBuilder part = new StringBuilder();
      at = skipSpace(sql, at);
      at = sql.startsWith("\"", at) ? readQuoted(sql, at, part) : readPlain(sql, at, part);
      at = skipSpace(sql, at);
      if (part.isEmpty() || (at < sql.length() && sql.charAt(at) != '.')) {
        throw malformed(sql);
      }
      parts.add(part.toString());
      if (at++ == sql.length()) {
        return List.copyOf(parts);
      }
    }
  }

  private static int readQuoted(String sql, int open, StringBuilder part) throws SQLException {
    while (true) {
      int close = sql.indexOf('"', open + 1);
      if (close < 0) {
        throw malformed(sql);
      }
      part.append(sql, open + 1, close);
      if (!sql.startsWith("\"", close + 1)) {
        return close + 1;
      }
      part.append('"');
      open = close + 1;
    }
  }

  private static int readPlain(String sql, int at, StringBuilder part) {
    for (; at < sql.length(); at++) {
      char c = sql.charAt(at);
      if (c >= 'A' && c <= 'Z') {
        part.append((char) (c + ('a' - 'A')));
      } else if ((c >= 'a' && c <= 'z')
          || c == '_'
          || c >= 0x80
          || (!part.isEmpty() && (c == '$' || (c >= '0' && c <= '9')))) {
        part.append(c);
      } else {
        break;
      }
    }
    return at;
  }

  private static int skipSpace(String sql, int at) {
    while (at < sql.length() && " \t\n\r\f\013".indexOf(sql.charAt(at)) >= 0) {
      at++;
    }
    return at;
  }

  private static SQLException malformed(String sql) {
    return new SQLSyntaxErrorException("string is not a valid identifier: " + sql, "22023");
  }
}
