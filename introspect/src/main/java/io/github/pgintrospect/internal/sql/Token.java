package io.github.pgintrospect.internal.sql;

import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A word, a quoted name, a string, a number, a parameter such as {@code $1}, or one character of
 * punctuation.
 *
 * @param before a space or a line break if blanks or comments stood before it
 * @param name what it names, or null if it is no word and no quoted name
 * @param line from 1; 0 if it was not read from a text
 * @param offset where it starts in that text
 */
public record Token(String before, String source, @Nullable String name, int line, int offset) {
  private static final Pattern BACKSLASH =
      Pattern.compile(
          "(?s)\\\\(?:([0-7]{1,3})|(x\\p{XDigit}{1,2}|u\\p{XDigit}{4}|U00(?:0\\p{XDigit}|10)\\p{XDigit}{4})|.)");

  /** Text that is put into a statement as it is. */
  public static Token of(String source) {
    return new Token(" ", source, null, 0, 0);
  }

  /** Takes punctuation, or a keyword in lower case. */
  public boolean is(String text) {
    return text.equals(isWord() ? name : source);
  }

  /** Whether it is a keyword or a name without quotes. */
  public boolean isWord() {
    return name != null && name.length() == source.length();
  }

  public boolean isString() {
    return name == null && source.length() > 1 && (source.endsWith("'") || source.endsWith("$"));
  }

  /** The number of a parameter such as {@code $1}, or else 0. */
  public int parameter() {
    return source.startsWith("$") && source.strip().matches("\\$\\d{1,9}")
        ? Integer.parseInt(source.strip().substring(1))
        : 0;
  }

  /** By how much it changes the depth of parentheses and brackets. */
  public int nesting() {
    return is("(") || is("[") ? 1 : is(")") || is("]") ? -1 : 0;
  }

  /** The name, the content of a string, or else the source. */
  public String value() {
    return name != null ? name : isString() ? unquote(source) : source;
  }

  /** Takes a string or a quoted name in any spelling. */
  static String unquote(String source) {
    if (source.startsWith("$")) {
      int tag = source.indexOf('$', 1) + 1;
      return source.substring(tag, Math.max(tag, source.length() - tag));
    }
    int open = source.startsWith("&", 1) && Character.isLetter(source.charAt(0)) ? 2 : 0;
    open = open == 0 && Character.isLetter(source.charAt(0)) ? 1 : open;
    char quote = source.charAt(open);
    boolean backslashes = source.regionMatches(true, 0, "e'", 0, 2);
    StringBuilder body = new StringBuilder();
    int at = open + 1;
    while (at < source.length()) {
      char c = source.charAt(at++);
      if (c == '\\' && backslashes && at < source.length()) {
        body.append(c).append(source.charAt(at++));
      } else if (c != quote) {
        body.append(c);
      } else if (at < source.length() && source.charAt(at) == quote) {
        body.append(source.charAt(at++));
      } else if (Lexer.continuation(source, at) > 0) {
        at = Lexer.continuation(source, at);
      } else {
        break;
      }
    }
    if (open == 2) {
      // Whatever follows the closing quote is a UESCAPE clause.
      return unicode(body, at < source.length() ? source.charAt(source.length() - 2) : '\\');
    }
    return backslashes
        ? BACKSLASH.matcher(body).replaceAll(each -> Matcher.quoteReplacement(escaped(each)))
        : body.toString();
  }

  private static String escaped(MatchResult escape) {
    if (escape.group(1) != null) {
      return Character.toString(Integer.parseInt(escape.group(1), 8));
    } else if (escape.group(2) != null) {
      return Character.toString(Integer.parseInt(escape.group(2).substring(1), 16));
    }
    int control = "bfnrtv".indexOf(escape.group().charAt(1));
    return control < 0
        ? escape.group().substring(1)
        : "\b\f\n\r\t\013".substring(control, control + 1);
  }

  private static String unicode(CharSequence body, char mark) {
    String quoted = Pattern.quote(String.valueOf(mark));
    return Pattern.compile(
            quoted + "(?:" + quoted + "|(\\p{XDigit}{4}|\\+(?:0\\p{XDigit}|10)\\p{XDigit}{4}))")
        .matcher(body)
        .replaceAll(
            escape ->
                Matcher.quoteReplacement(
                    Character.toString(
                        escape.group(1) == null ? mark : Integer.parseInt(escape.group(1), 16))));
  }
}
