package io.github.pgintrospect.access.internal.read;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads the stored parse tree of a view. The server's own {@code pg_relation_is_updatable} waits
 * for locks, and does not say where a write goes.
 */
final class ViewTree {
  private static final List<String> SIMPLE =
      List.of(
          ":hasAggs false",
          ":hasWindowFuncs false",
          ":hasTargetSRFs false",
          ":cteList <>",
          ":groupClause <>",
          ":groupingSets <>",
          ":havingQual <>",
          ":distinctClause <>",
          ":limitOffset <>",
          ":limitCount <>",
          ":setOperations <>");
  private static final Pattern ONLY_SOURCE =
      Pattern.compile(":jointree \\{FROMEXPR :fromlist \\(\\{RANGETBLREF :rtindex (\\d+)\\}\\)");
  private static final Pattern ENTRY = Pattern.compile("\\{(?:RTE|RANGETBLENTRY) [^}]*+");
  private static final Pattern RELATION =
      Pattern.compile(":rtekind 0 :relid (\\d+) .*:relkind [rpvf] .*:tablesample <>");

  private ViewTree() {}

  /** Returns the OID of the relation that takes the view's writes, or 0 if it is not simple. */
  static long target(String tree) {
    Matcher source = ONLY_SOURCE.matcher(top(tree, 3));
    if (!SIMPLE.stream().allMatch(top(tree, 1)::contains) || !source.find()) {
      return 0;
    }
    return ENTRY
        .matcher(top(tree, 2))
        .results()
        .skip(Long.parseLong(source.group(1)) - 1)
        .limit(1)
        .map(entry -> RELATION.matcher(entry.group()))
        .filter(Matcher::find)
        .mapToLong(relation -> Long.parseLong(relation.group(1)))
        .sum();
  }

  /** Keeps the outer levels of nodes. A name's braces and spaces are escaped, and are dropped. */
  private static String top(String tree, int levels) {
    StringBuilder kept = new StringBuilder();
    int depth = 0;
    for (int i = 0; i < tree.length(); i++) {
      char c = tree.charAt(i);
      depth += c == '{' ? 1 : 0;
      if (c == '\\') {
        i++;
      } else if (depth <= levels) {
        kept.append(c);
      }
      depth -= c == '}' ? 1 : 0;
    }
    return kept.toString();
  }
}
