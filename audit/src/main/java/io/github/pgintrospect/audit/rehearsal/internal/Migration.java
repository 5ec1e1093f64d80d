package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.audit.internal.file.SavedText;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Command.Transaction;
import io.github.pgintrospect.internal.sql.Script;
import io.github.pgintrospect.internal.sql.Tokens;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The statements of a migration, file by file. All are read before any runs, and what cannot be
 * rehearsed is an {@link IllegalArgumentException} with its file and line.
 */
public final class Migration {
  private static final int MAX_MEGABYTES = 128;
  private static final int DEEPEST_INCLUDE = 20;

  /** These only change what psql shows, or end a statement. */
  private static final Pattern FOR_THE_SCREEN =
      Pattern.compile(
          "q?echo|warn|timing|pset|[atxCfHT]|encoding|(un)?restrict|conninfo|(d[a-zA-Z]{0,3}|l|z)\\+?");

  /** dbmate, goose and sql-migrate keep the way back in the same file. */
  private static final Pattern WAY_BACK =
      Pattern.compile("(?im)^--\\s*(migrate:down|\\+goose down|\\+migrate down)\\b");

  /** Each ends with a COMMIT of ours. */
  final List<List<Step>> files = new ArrayList<>();

  final Set<String> notes = new LinkedHashSet<>();

  private final Variables variables;
  private final List<String> savepoints = new ArrayList<>();
  private List<Step> steps = new ArrayList<>();
  private boolean inBlock;
  private boolean fromFolder;

  /** Takes the values of placeholders and psql's variables. */
  public Migration(Map<String, String> values) {
    variables = new Variables(values, notes::add);
  }

  /** Adds a file, or those of a folder that Flyway has not yet run in this database. */
  public void add(Path path, Catalog catalog) throws IOException, SQLException {
    fromFolder |= Files.isDirectory(path);
    for (Path file :
        Files.isDirectory(path)
            ? new FlywayFolder(path, notes::add).pending(catalog)
            : List.of(path)) {
      add(file, text(file));
    }
  }

  /** Adds text as if it were in a file. */
  public void add(Path file, String text) throws IOException {
    steps = new ArrayList<>();
    files.add(steps);
    read(file, text, 0);
    if (inBlock) {
      notes.add(file + " has a BEGIN without a COMMIT. It was rehearsed as if it had one.");
    }
    int last = steps.isEmpty() ? 1 : steps.get(steps.size() - 1).line;
    add(new Step(file.toString(), last, "COMMIT", inBlock));
  }

  /**
   * Refuses to pass a migration that is empty by mistake. A folder may have nothing left to run.
   */
  public void requireSomething() {
    if (size() == 0 && !fromFolder) {
      throw new IllegalArgumentException("there is no statement to rehearse");
    }
  }

  /**
   * Whether it may bring a sequence nearer to its end, other than by using it. Only then are their
   * positions worth reading, which takes a third of a snapshot's time while the locks are held.
   */
  public boolean mayMoveALimit() {
    Set<String> words = Set.of("restart", "minvalue", "maxvalue", "increment", "cycle");
    return files.stream()
        .flatMap(List::stream)
        .map(Step::names)
        .anyMatch(names -> !Collections.disjoint(names, words));
  }

  int size() {
    return files.stream().mapToInt(file -> file.size() - 1).sum();
  }

  static String text(Path file) throws IOException {
    return SavedText.readAll(file, MAX_MEGABYTES);
  }

  private void read(Path file, String saved, int depth) throws IOException {
    if (saved.indexOf('\0') >= 0) {
      long line = saved.substring(0, saved.indexOf('\0') + 1).lines().count();
      throw refusal(file + ":" + line, "this is not SQL text: it holds a zero character");
    }
    Matcher back = WAY_BACK.matcher(saved);
    String text = back.find() ? saved.substring(0, back.start()) : saved;
    if (text.length() < saved.length()) {
      notes.add(file + " was read up to \"" + back.group() + "\".");
    }
    for (Script part : Script.read(variables.fillPlaceholders(text))) {
      String place = file + ":" + part.line();
      if (!(part instanceof Script.Rows)) {
        requireRows();
      }
      if (part instanceof Script.Statement statement) {
        add(new Step(file.toString(), part.line(), variables.fill(statement, place), inBlock));
      } else if (part instanceof Script.Rows rows) {
        steps.get(steps.size() - 1).rows = rows.text();
      } else if (part instanceof Script.Unclosed unclosed) {
        throw refusal(place, unclosed.what() + " is never closed");
      } else if (part instanceof Script.Psql psql) {
        if (psql.name().matches("q|quit")) {
          break;
        }
        obey(psql, file, place, depth);
      }
    }
    requireRows();
  }

  private void requireRows() {
    Step last = steps.isEmpty() ? null : steps.get(steps.size() - 1);
    if (last != null
        && last.command instanceof Command.Copy copy
        && copy.in()
        && copy.place() == Command.Copy.Place.CLIENT
        && last.rows == null) {
      throw refusal(last.place(), "COPY needs its rows in this file, and then \\. alone on a line");
    }
  }

  private void obey(Script.Psql psql, Path file, String place, int depth) throws IOException {
    Tokens copy = psql.copy();
    if (copy != null) {
      add(new Step(file.toString(), psql.line(), copy.text(), inBlock));
      return;
    }
    List<String> words = variables.arguments(psql.arguments(), place);
    String first = words.isEmpty() ? "" : words.get(0);
    switch (psql.name()) {
      case "set" -> variables.set(first, String.join("", words.stream().skip(1).toList()));
      case "unset" -> variables.unset(first);
      case "i", "include", "ir", "include_relative" -> {
        if (depth == DEEPEST_INCLUDE) {
          throw refusal(place, "the files include each other without end");
        }
        Path other = psql.name().matches("i|include") ? Path.of(first) : file.resolveSibling(first);
        try {
          read(other, text(other), depth + 1);
        } catch (IOException e) {
          throw refusal(place, String.valueOf(e.getMessage()));
        }
      }
      default -> {
        boolean sends = psql.name().matches("gx?") && words.isEmpty();
        if (!sends && !FOR_THE_SCREEN.matcher(psql.name()).matches()) {
          throw refusal(place, "psql's command \\" + psql.name() + " cannot be rehearsed");
        }
      }
    }
  }

  private void add(Step step) {
    Command command = step.command;
    if (Tokens.split(step.text).size() > 1) {
      throw refusal(step.place(), "a variable's value must not end the statement");
    } else if (command instanceof Command.Unknown
        || (command instanceof Command.Malformed && step.tokens.keyword().equals("COPY"))) {
      throw refusal(step.place(), "this is no SQL statement: " + step.excerpt());
    } else if (command instanceof Command.Setting setting) {
      requireReadable(step, setting.name(), String.join(",", setting.values()));
    } else if (command instanceof Transaction control) {
      follow(step, control);
    }
    steps.add(step);
  }

  private static void requireReadable(Step step, String setting, String value) {
    if (setting.equals("standard_conforming_strings") && value.matches("(?i)off?|f\\w*|no?|0")) {
      throw refusal(step.place(), "a file with standard_conforming_strings off cannot be read");
    } else if (setting.equals("datestyle") && value.matches("(?is).*(sql|postgres|german).*")) {
      throw refusal(step.place(), "the JDBC driver works only with the DateStyle ISO");
    }
  }

  private void follow(Step step, Transaction control) {
    switch (control) {
      case BEGIN -> inBlock = true;
      case COMMIT, ROLLBACK -> {
        inBlock = step.chains();
        savepoints.clear();
      }
      case SAVEPOINT -> savepoints.add(step.savepoint());
      case RELEASE, ROLLBACK_TO -> {
        int at = savepoints.lastIndexOf(step.savepoint());
        if (at < 0) {
          throw refusal(step.place(), "there is no such savepoint: " + step.excerpt());
        }
        savepoints.subList(control == Transaction.RELEASE ? at : at + 1, savepoints.size()).clear();
      }
      case PREPARE, END_PREPARED ->
          throw refusal(step.place(), "a prepared transaction cannot be rehearsed");
    }
  }

  static IllegalArgumentException refusal(String place, String cause) {
    return new IllegalArgumentException(place + ": " + cause + "; nothing was run");
  }
}
