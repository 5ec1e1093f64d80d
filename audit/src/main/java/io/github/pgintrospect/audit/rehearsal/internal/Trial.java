package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.internal.sql.Command;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Puts one step to the test: the server runs it, or if that must not be, it is judged. */
final class Trial {
  /** Stands for the start of the role's session. */
  static final Step LOGIN = new Step("", 0, "", false);

  /** Why a step was not run, and what could not be judged of it. */
  record Withheld(String reason, List<String> caveats) {}

  final Stage stage;
  final Actor actor;
  final Map<Step, Withheld> withheld = new HashMap<>();
  private final Holdings holdings;
  private final Lasting lasting;

  Trial(Stage stage, AccessModel model, @Nullable String role) throws SQLException {
    this.stage = stage;
    holdings = new Holdings(stage, model.snapshot().database());
    actor = new Actor(stage, holdings, model, role);
    lasting = new Lasting(stage.catalog);
  }

  Rights rights(Step step) throws SQLException {
    return new Rights(holdings, step, actor.identity().current(), actor.login);
  }

  /** Undoes all since a mark, as the migration's own ROLLBACK does. */
  void backTo(int mark) throws SQLException {
    stage.backTo(mark);
    lasting.forget();
  }

  void rewind() throws SQLException {
    stage.rewind();
    lasting.forget();
  }

  /** Makes fixes in turn, and returns the refusal of the first that cannot be made. */
  @Nullable Refusal make(List<Fix> fixes) throws SQLException {
    for (Fix fix : fixes) {
      Refusal refusal = actor.make(fix.change(), fix.isAddition());
      if (refusal != null) {
        return refusal;
      }
    }
    return null;
  }

  /** Takes SUPERUSER away again after its step. */
  void demote(List<Fix> fixes) throws SQLException {
    for (Fix fix : fixes) {
      if (fix.isSuperuser() && fix.change() instanceof SetAttribute set) {
        actor.make(new SetAttribute(set.role(), Attribute.SUPERUSER, false), false);
      }
    }
  }

  /** Returns null if the step passes. One that does not has changed nothing. */
  @Nullable Refusal attempt(Step step) throws SQLException {
    if (step.equals(LOGIN)) {
      return new Judge(rights(step)).login(actor.stored());
    } else if (step.command == Command.Transaction.COMMIT) {
      return settle();
    }
    String reason = lasting.reason(step);
    if (reason == null) {
      Refusal refusal = actor.run(step);
      if (refusal == null || step.inBlock) {
        return refusal;
      } else if (refusal.state().equals("25001") && refusal.context().isEmpty()) {
        reason = "it cannot run in a transaction";
      } else if (refusal.state().equals("2D000")) {
        reason = "it commits or rolls back, which it cannot do in a transaction";
      } else {
        return refusal;
      }
    }
    Judge judge = new Judge(rights(step));
    withheld.put(step, new Withheld(reason, judge.caveats));
    return judge.statement();
  }

  /** Fires the deferred checks and triggers, as a commit would. Later ones wait for the next. */
  @Nullable Refusal settle() throws SQLException {
    Refusal refusal = stage.attempt("SET CONSTRAINTS ALL IMMEDIATE");
    stage.send("SET CONSTRAINTS ALL DEFERRED");
    return refusal;
  }
}
