package io.github.pgintrospect.internal.query;

import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Turns a readable query into the text that is sent, so that no search path can change its meaning.
 *
 * <ul>
 *   <li>{@code #if(FEATURE) a #else b #end} picks text by {@link Feature}. It does not nest.
 *   <li>{@code pg_catalog.} goes before each function, each type after {@code ::}, and each name
 *       that starts with {@code pg_}. Write keywords in capitals, name types as the catalog does
 *       ({@code int4}, {@code bool}), and put a space before a parenthesis that is not a call.
 *   <li>Each operator, written between spaces, becomes {@code OPERATOR(pg_catalog.op)}. These all
 *       have one precedence and bind left to right, so write {@code a = (b + 1)}.
 *   <li>Syntax that looks an operator up on the search path is refused: write {@code = ANY} for IN,
 *       {@code ~~} for LIKE, and CASE WHEN for the others.
 * </ul>
 */
final class CatalogSql {
  private static final Pattern CHOICE =
      Pattern.compile("#if\\((\\w+)\\)(.*?)(?:#else(.*?))?#end", Pattern.DOTALL);

  private static final Pattern TOKEN =
      Pattern.compile(
          """
            (?<kept> '[^']*' | \\(\\*\\) | \\.\\*
                   | SELECT\\ \\* | => | (?<![\\w)])-\\d )
          | (?<comment> --.* )
          | (?<catalog> (?<=::)(?:"char"|[a-z]\\w*+(?!\\.))
                      | (?<![\\w.])[a-z]\\w*(?=\\()
                      | (?<![\\w.])pg_\\w++(?!\\.) )
          | (?<quoted> "[^"]*" )
          | (?<operator> (?<=\\s)[-+*/<>=~!@%^&|]+(?=\\s) )
          | (?<refused> [-+*/<>=~!@\\#%^&|]
                      | \\b(?:IN|I?LIKE|SIMILAR|BETWEEN|NULLIF|USING|NATURAL|DISTINCT\\s+FROM|CAST)\\b
                      | \\bCASE\\s++(?!WHEN) )
          """,
          Pattern.COMMENTS);

  private CatalogSql() {}

  static String render(String template, int major) {
    String sql =
        CHOICE.matcher(template).replaceAll(m -> Matcher.quoteReplacement(choose(m, major)));
    Matcher token = TOKEN.matcher(sql);
    StringBuilder out = new StringBuilder();
    while (token.find()) {
      token.appendReplacement(out, Matcher.quoteReplacement(qualify(token, sql)));
    }
    return token.appendTail(out).toString().strip();
  }

  private static String choose(MatchResult choice, int major) {
    String text = choice.group(Feature.valueOf(choice.group(1)).isIn(major) ? 2 : 3);
    return text == null ? "" : text;
  }

  private static String qualify(Matcher token, String sql) {
    if (token.group("refused") != null) {
      throw new IllegalArgumentException("Cannot qualify " + token.group() + " in: " + sql);
    } else if (token.group("catalog") != null) {
      return "pg_catalog." + token.group();
    } else if (token.group("operator") != null) {
      return "OPERATOR(pg_catalog." + token.group() + ")";
    }
    return token.group("comment") != null ? "" : token.group();
  }
}
