package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.internal.sql.Plpgsql.Jump;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Some statements, the ways in which they may be left, and whether their end can be reached. */
final class Part {
  final List<Later<Operation>> steps = new ArrayList<>();
  final Set<Jump> jumps = new HashSet<>();
  boolean goesOn = true;

  boolean fails() {
    return !goesOn && jumps.equals(Set.of(Jump.RAISE));
  }

  void add(Part next) {
    steps.addAll(next.steps);
    jumps.addAll(next.jumps);
    goesOn = next.goesOn;
  }

  /** Adds what may not run. Whether the end is reached is left to the caller. */
  void perhaps(Part branch) {
    if (!branch.steps.isEmpty()) {
      steps.add(() -> Operation.Choice.perhaps(Later.all(branch.steps)));
    }
    jumps.addAll(branch.jumps);
  }
}
