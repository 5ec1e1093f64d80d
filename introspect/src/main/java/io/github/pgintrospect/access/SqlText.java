package io.github.pgintrospect.access;

import io.github.pgintrospect.name.Identifiers;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Writes names as SQL text that stays on one line. A name with a control or invisible character is
 * written {@code U&"a\000Ab"}, so it cannot end a comment or steer a terminal.
 */
public final class SqlText {
  private static final Pattern TYPE_TOKEN = Pattern.compile("\"(?:[^\"]|\"\")++\"|[^\\w ,.\\[\\]]");

  private SqlText() {}

  /** Returns an exact name, quoted where needed. */
  public static String name(String name) {
    if (!hasHidden(name)) {
      return Identifiers.quote(name);
    }
    StringBuilder out = new StringBuilder("U&\"");
    for (int c : name.codePoints().toArray()) {
      if (isHidden(c)) {
        out.append(String.format(Locale.ROOT, c > 0xFFFF ? "\\+%06X" : "\\%04X", c));
      } else {
        out.append(Character.toString(c).repeat(c == '"' || c == '\\' ? 2 : 1));
      }
    }
    return out.append('"').toString();
  }

  /** A stream for each name would add up to tens of megabytes in a large report. */
  private static boolean hasHidden(String name) {
    for (int i = 0; i < name.length(); i = name.offsetByCodePoints(i, 1)) {
      if (isHidden(name.codePointAt(i))) {
        return true;
      }
    }
    return false;
  }

  /** Returns a role's name, or the keyword {@code PUBLIC} for {@link Snapshot#PUBLIC}. */
  public static String role(String role) {
    return role.equals(Snapshot.PUBLIC) ? "PUBLIC" : name(role);
  }

  /**
   * Rewrites type names that the server printed. Punctuation that it never prints is quoted, since
   * a stored snapshot may have been edited.
   */
  static String types(String sql) {
    return TYPE_TOKEN.matcher(sql).replaceAll(m -> Matcher.quoteReplacement(requote(m.group())));
  }

  private static String requote(String token) {
    if (token.length() < 3) {
      return name(token);
    }
    return token.codePoints().noneMatch(SqlText::isHidden)
        ? token
        : name(token.substring(1, token.length() - 1).replace("\"\"", "\""));
  }

  private static boolean isHidden(int c) {
    int type = Character.getType(c);
    return type == Character.CONTROL
        || type == Character.FORMAT
        || type == Character.LINE_SEPARATOR
        || type == Character.PARAGRAPH_SEPARATOR;
  }
}
