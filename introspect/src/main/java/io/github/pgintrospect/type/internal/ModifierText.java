package io.github.pgintrospect.type.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.object.internal.TemplateNames;
import io.github.pgintrospect.type.IntervalFields;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds the modifier in a type name, on servers that lack {@code to_regtypemod}. The server checks
 * the syntax first, and the type's own function encodes the values, so extensions work too.
 */
final class ModifierText {
  private static final Pattern TOKEN =
      Pattern.compile(
          """
          --[^\\n]* | /\\*.*?\\*/
          | (?<token> (?:"[^"]*")+ | (?:'[^']*')+ | [(),\\[] | -\\s*\\d+ | [^\\s(),\\["'/-]+ )
          """,
          Pattern.COMMENTS | Pattern.DOTALL);

  /** SQL gives these a length of one when they have none. */
  private static final Pattern ONE_LONG = Pattern.compile("BIT|NCHAR|(NATIONAL_)?CHAR(ACTER)?");

  private static final Query<Optional<QualifiedName>> ENCODER =
      Query.cached(
              """
          SELECT n.nspname, p.proname
          FROM pg_type t JOIN pg_proc p ON p.oid = t.typmodin
          JOIN pg_namespace n ON n.oid = p.pronamespace
          WHERE t.oid = regtypein(?::text::cstring)
          """,
              rows ->
                  rows.first(row -> new QualifiedName(row.text("nspname"), row.text("proname"))))
          .core();

  private static final Map<QualifiedName, Query<Integer>> CALLS = new ConcurrentHashMap<>();

  private ModifierText() {}

  static int typmod(Catalog catalog, ObjectRef type) throws SQLException {
    Optional<QualifiedName> encoder = catalog.ask(ENCODER, type);
    List<String> values = encoder.isPresent() ? values(type.toString()) : List.of();
    return values.isEmpty()
        ? -1
        : catalog.ask(CALLS.computeIfAbsent(encoder.get(), ModifierText::call), values);
  }

  private static Query<Integer> call(QualifiedName encoder) {
    return Query.cached(
            "SELECT " + TemplateNames.quote(encoder) + "(?::text[]::cstring[]) AS typmod",
            rows -> rows.one().integer("typmod"))
        .core();
  }

  private static List<String> values(String sql) {
    List<String> words = new ArrayList<>();
    List<String> values = new ArrayList<>();
    boolean inside = false;
    for (Matcher matcher = TOKEN.matcher(sql); matcher.find(); ) {
      String token = matcher.group("token");
      if (token == null || token.equals(",")) {
        continue;
      }
      if (!inside && (token.equals("[") || token.equalsIgnoreCase("array"))) {
        break;
      } else if (token.equals("(") || token.equals(")")) {
        inside = token.equals("(");
      } else if (inside) {
        values.add(value(token));
      } else {
        words.add(token.toUpperCase(Locale.ROOT));
      }
    }
    if (words.get(0).equals("INTERVAL") && (words.size() > 1 || !values.isEmpty())) {
      String fields = String.join("_", words.subList(1, words.size()));
      int mask =
          fields.isEmpty() ? Modifiers.ALL_FIELDS : Modifiers.mask(IntervalFields.valueOf(fields));
      values.add(0, Integer.toString(mask));
    } else if (values.isEmpty() && ONE_LONG.matcher(String.join("_", words)).matches()) {
      values.add("1");
    }
    return List.copyOf(values);
  }

  private static String value(String token) {
    String quote = token.substring(0, 1);
    return "\"'".contains(quote)
        ? token.substring(1, token.length() - 1).replace(quote + quote, quote)
        : token.replaceAll("\\s", "").toLowerCase(Locale.ROOT);
  }
}
