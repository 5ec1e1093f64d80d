package io.github.pgintrospect.audit.rehearsal.internal;

import static java.util.Objects.requireNonNullElse;

import io.github.pgintrospect.internal.sql.Script;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Fills in Flyway's and Liquibase's {@code ${name}}, and psql's {@code :name}. */
final class Variables {
  private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{([\\w.:-]+)}");
  private static final Pattern ARGUMENT =
      Pattern.compile(
          "(?s)(?<quoted>'(?:[^'\\\\]++|''|\\\\.)*+')|:(?<variable>\\w+|'\\w+'|\"\\w+\")|\"[^\"]*+\"|.");

  private final Map<String, String> placeholders = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final Map<String, String> variables;
  private final Consumer<String> notes;

  Variables(Map<String, String> values, Consumer<String> notes) {
    placeholders.putAll(values);
    variables = new HashMap<>(values);
    this.notes = notes;
  }

  void set(String name, String value) {
    variables.put(name, value);
  }

  void unset(String name) {
    variables.remove(name);
  }

  /** A placeholder stands for text anywhere, also in a string. */
  String fillPlaceholders(String text) {
    return PLACEHOLDER
        .matcher(text)
        .replaceAll(
            each ->
                Matcher.quoteReplacement(placeholders.getOrDefault(each.group(1), each.group())));
  }

  /** Returns the text for the server, or refuses a statement in which a value is missing. */
  String fill(Script.Statement statement, String place) {
    if (statement.text().contains("${")) {
      requireNoPlaceholder(statement.tokens(), place);
    }
    // JSON_OBJECT('a':b) has a colon of its own, as has the slice of an array.
    if (!statement.text().matches("(?is).*json_object.*")) {
      for (Token name : statement.variables()) {
        if (value(name) == null) {
          throw missing(name.isWord() ? name.source() : name.value(), place);
        }
      }
    }
    return statement.withVariables(this::value);
  }

  /** What looks like a placeholder in a string may be data, such as the template of a letter. */
  private void requireNoPlaceholder(Tokens tokens, String place) {
    StringBuilder code = new StringBuilder();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      Matcher inside = PLACEHOLDER.matcher(token.source());
      if (!token.isString()) {
        code.append(token.before()).append(token.source());
      } else if (tokens.at(0).is("do") || tokens.at(i - 1).is("as")) {
        requireNoPlaceholder(Tokens.of(token.value()), place);
      } else if (inside.find()) {
        notes.accept(place + " has a string with a placeholder that was given no value.");
      }
    }
    Matcher open = PLACEHOLDER.matcher(code);
    if (open.find()) {
      throw missing(open.group(1), place);
    }
  }

  private @Nullable String value(Token name) {
    String value = variables.get(name.value());
    if (name.isWord()) {
      return variables.get(name.source());
    } else if (value == null) {
      return null;
    }
    return name.isString() ? Identifiers.quoteLiteral(value) : Identifiers.quote(value);
  }

  private static IllegalArgumentException missing(String name, String place) {
    return Migration.refusal(place, name + " has no value; give one with --set " + name + "=VALUE");
  }

  /** The arguments of one of psql's commands, without quotes and with variables filled in. */
  List<String> arguments(String text, String place) {
    List<String> words = new ArrayList<>();
    boolean apart = true;
    for (Matcher part = ARGUMENT.matcher(text); part.find(); ) {
      String piece = part.group();
      if (piece.equals("`")) {
        throw Migration.refusal(place, "a shell command in backquotes cannot be rehearsed");
      } else if (part.group("quoted") != null) {
        piece = Tokens.of("E" + piece).at(0).value();
      } else if (part.group("variable") != null) {
        piece = requireNonNullElse(value(Tokens.of(part.group("variable")).at(0)), piece);
      }
      if (!part.group().isBlank()) {
        words.add(apart ? piece : words.remove(words.size() - 1) + piece);
      }
      apart = part.group().isBlank();
    }
    return words;
  }
}
