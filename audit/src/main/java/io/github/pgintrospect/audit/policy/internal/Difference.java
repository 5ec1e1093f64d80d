package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.audit.internal.plan.Item;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.policy.Violation;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A violation, with the changes that are proposed for it in place of its SQL. */
record Difference(
    Violation.Kind kind,
    String role,
    String access,
    @Nullable ObjectId object,
    String note,
    Remedy remedy) {
  Violation violation(List<String> sql) {
    return new Violation(kind, role, access, object, note, sql);
  }

  Item item() {
    return new Item(kind + " " + violation(List.of()).describe(), remedy);
  }

  Stream<Change> changes() {
    return remedy.proposals().stream()
        .filter(each -> each.held() == null)
        .flatMap(each -> each.changes().stream());
  }
}
