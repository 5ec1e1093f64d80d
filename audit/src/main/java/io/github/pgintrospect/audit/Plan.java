package io.github.pgintrospect.audit;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.internal.plan.Renderer;
import java.io.IOException;
import java.io.Writer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A reviewed script, as data. Nothing here runs it.
 *
 * @param notes what the reader should know first: what it is for, and what was not checked
 * @param steps in the order in which they must run
 * @param transaction whether the script is a transaction of its own
 */
public record Plan(List<String> notes, List<Step> steps, boolean transaction) {
  /** Copies the lists. */
  public Plan {
    notes = List.copyOf(notes);
    steps = List.copyOf(steps);
  }

  /** Returns the statements that run, in order and with no closing semicolon. */
  public List<String> sql() {
    return steps.stream().filter(Step::runs).flatMap(step -> step.sql().stream()).toList();
  }

  /** Writes the script. The writer should encode UTF-8. */
  public void write(Writer out) throws IOException {
    Renderer.write(this, out);
  }

  /**
   * Statements with one purpose. A finding may have several steps, such as one that runs and one
   * that is left to a person.
   *
   * @param subject what it is for: the identity of a finding, or a violation in words
   * @param severity that of the finding, or null
   * @param reason what is wrong; may be empty
   * @param advice what else to know or do, in plain words
   * @param sql the statements, with no closing semicolon; none if an earlier step has done the job
   * @param notRunBecause why the statements are commented out, or null if they run
   * @param loses who loses what, if they run
   * @param gains who gains what, if they run
   */
  public record Step(
      String subject,
      @Nullable Severity severity,
      String reason,
      List<String> advice,
      List<String> sql,
      @Nullable String notRunBecause,
      List<Effect> loses,
      List<Effect> gains) {
    /** Copies the lists. */
    public Step {
      advice = List.copyOf(advice);
      sql = List.copyOf(sql);
      loses = List.copyOf(loses);
      gains = List.copyOf(gains);
    }

    /** Returns whether it has statements that are not commented out. */
    public boolean runs() {
      return notRunBecause == null && !sql.isEmpty();
    }
  }

  /**
   * Access that some roles lose or gain, once the whole script has run.
   *
   * @param roles their exact names; {@code public} stands for every role with no grant of its own
   * @param access such as {@code SELECT, UPDATE}, {@code ownership} or {@code membership of admins}
   * @param object the object, or null for a membership, an attribute or default privileges
   */
  public record Effect(List<String> roles, String access, @Nullable ObjectId object) {
    /** Copies the list. */
    public Effect {
      roles = List.copyOf(roles);
    }
  }
}
