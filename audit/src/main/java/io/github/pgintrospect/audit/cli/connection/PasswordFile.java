package io.github.pgintrospect.audit.cli.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.audit.cli.connection.tls.SecretFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads {@code ~/.pgpass}. pgjdbc has a reader of its own, but it looks in {@code user.home} and
 * not in {@code $HOME}, and takes a file that others can read.
 */
final class PasswordFile {
  private static final String FIELD = "((?:[^:\\\\]++|\\\\.?)*+)";
  private static final Pattern LINE = Pattern.compile((FIELD + ":").repeat(4) + FIELD);

  private PasswordFile() {}

  static Optional<String> find(Settings settings, Route route, String database) {
    Path file =
        settings.has(Keyword.PASSFILE)
            ? Path.of(settings.get(Keyword.PASSFILE))
            : settings.inHome(".pgpass", "pgpass.conf");
    if (!Files.exists(file)) {
      return Optional.empty();
    }
    try {
      SecretFile.requirePrivate(file, false);
      return new String(Files.readAllBytes(file), UTF_8)
          .lines()
          .filter(line -> !line.startsWith("#"))
          .map(LINE::matcher)
          .filter(
              line ->
                  line.lookingAt()
                      && fits(line, 1, route::isListedAs)
                      && fits(line, 2, route.port()::equals)
                      && fits(line, 3, database::equals)
                      && fits(line, 4, settings.get(Keyword.USER)::equals))
          .findFirst()
          .map(line -> text(line, 5))
          .filter(password -> !password.isEmpty());
    } catch (IOException e) {
      settings.warn("the password file is not used: " + e.getMessage());
      return Optional.empty();
    }
  }

  private static boolean fits(Matcher line, int field, Predicate<String> wanted) {
    return line.group(field).equals("*") || wanted.test(text(line, field));
  }

  private static String text(Matcher line, int field) {
    return line.group(field).replaceAll("\\\\(.)", "$1");
  }
}
