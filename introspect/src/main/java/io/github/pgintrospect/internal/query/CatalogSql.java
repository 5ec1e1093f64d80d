package io.github.pgintrospect.internal.query;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Turns a readable query into the text that is sent, so that no search path can change its meaning.
 *
 * <ul>
 *   <li>{@code #if(FEATURE) a #else b #end} picks text by {@link Feature}. It does not nest.
 *   <li>A function that an old server lacks is replaced by its {@link StandIn}.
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

  private static final Pattern CALL_OR_PARENTHESIS =
      Pattern.compile("'[^']*'|--.*|\"[^\"]*\"|(?<![\\w.])(?<call>[a-z]\\w*+)\\(|[()]");

  private CatalogSql() {}

  /** Takes the server's {@code server_version_num}. */
  static String render(String template, int version) {
    String sql = choose(template, version);
    if (StandIn.anyNeededIn(version)) {
      sql = withStandIns(sql, version);
    }
    Matcher token = TOKEN.matcher(sql);
    StringBuilder out = new StringBuilder();
    while (token.find()) {
      token.appendReplacement(out, Matcher.quoteReplacement(qualify(token, sql)));
    }
    return token.appendTail(out).toString().strip();
  }

  private static String choose(String template, int version) {
    return CHOICE
        .matcher(template)
        .replaceAll(
            choice -> {
              boolean has = Feature.valueOf(choice.group(1)).isInVersion(version);
              String text = choice.group(has ? 2 : 3);
              return text == null ? "" : Matcher.quoteReplacement(text);
            });
  }

  private static String withStandIns(String sql, int version) {
    for (Matcher token = CALL_OR_PARENTHESIS.matcher(sql); token.find(); ) {
      String call = token.group("call");
      Optional<String> standIn = call == null ? Optional.empty() : StandIn.of(call, version);
      if (standIn.isPresent()) {
        String before = sql.substring(0, token.start());
        int open = token.end();
        for (int depth = 1; depth > 0 && token.find(); ) {
          depth += token.group().equals(")") ? -1 : opens(token) ? 1 : 0;
        }
        String arguments = sql.substring(open, token.start());
        String replaced = choose(standIn.get(), version).replace("%s", arguments).strip();
        return before + withStandIns(replaced + sql.substring(token.end()), version);
      }
    }
    return sql;
  }

  private static boolean opens(Matcher token) {
    return token.group("call") != null || token.group().equals("(");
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
