package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Line;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.Plan.Effect;
import io.github.pgintrospect.audit.Plan.Step;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.Words;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.List;

/** Writes a plan as SQL. No other code writes a script. */
public final class Renderer {
  private static final int MOST_EFFECTS = 10;

  private Renderer() {}

  public static void write(Plan plan, Writer out) throws IOException {
    comments(plan.notes(), out);
    out.write(
        plan.transaction()
            ? "\nSET client_encoding = 'UTF8';\nSET standard_conforming_strings = on;\nBEGIN;\n"
            : "\n");
    out.write("SET LOCAL lock_timeout = '5s';\n");
    String subject = null;
    for (Step step : plan.steps()) {
      if (!step.subject().equals(subject)) {
        out.write('\n');
        comments(
            List.of(
                step.severity() == null ? step.subject() : step.severity() + " " + step.subject()),
            out);
        comments(step.reason().isEmpty() ? List.of() : List.of(step.reason()), out);
      }
      subject = step.subject();
      comments(effects("Lost by ", step.loses()), out);
      comments(effects("Gained by ", step.gains()), out);
      for (String line : lines(step)) {
        out.write(Printable.sql(line) + "\n");
      }
    }
    out.write(plan.transaction() ? "\nCOMMIT;\n" : "");
  }

  public static void comments(List<String> lines, Writer out) throws IOException {
    for (String line : lines) {
      out.write("-- " + Printable.text(line) + "\n");
    }
  }

  private static List<String> effects(String start, List<Effect> effects) {
    List<String> lines = new ArrayList<>();
    for (Effect effect : effects.subList(0, Math.min(effects.size(), MOST_EFFECTS))) {
      ObjectId id = effect.object();
      lines.add(
          start
              + Words.some(effect.roles().stream().map(SqlText::role).toList(), 5)
              + ": "
              + effect.access()
              + (id == null
                  ? ""
                  : (effect.access().equals("ownership") ? " of " : " on ") + id.describe()));
    }
    if (effects.size() > MOST_EFFECTS) {
      lines.add(
          "And "
              + Words.count(effects.size() - MOST_EFFECTS, "more line")
              + " of that kind, which the JSON has.");
    }
    return lines;
  }

  /** A step's advice and statements. One that is commented out keeps its semicolon. */
  public static List<String> lines(Step step) {
    List<String> lines = new ArrayList<>();
    step.advice().forEach(words -> lines.add("-- " + words));
    if (step.notRunBecause() == null) {
      lines.addAll(step.sql());
    } else {
      lines.add("-- Not run, because " + step.notRunBecause());
      step.sql().forEach(statement -> lines.add("-- " + statement + ';'));
    }
    return lines;
  }

  /** The lines of all of a plan's steps. */
  public static List<String> lines(Plan plan) {
    return plan.steps().stream().flatMap(step -> lines(step).stream()).toList();
  }

  /**
   * A migration tool may have set a role of its own, which RESET ROLE would lose, and may run with
   * no transaction, where SET LOCAL does nothing. A block is right in both cases.
   */
  static List<String> statements(List<Line> lines, boolean transaction) {
    if (transaction) {
      return Line.plain(lines);
    }
    return lines.stream()
        .map(
            line ->
                line.role() == null
                    ? line.text()
                    : Line.block(
                        "DECLARE was text := pg_catalog.current_setting('role'); BEGIN SET LOCAL ROLE %s; %s; PERFORM pg_catalog.set_config('role', was, true); END"
                            .formatted(SqlText.name(line.role()), line.text())))
        .toList();
  }
}
